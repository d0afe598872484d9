package badgerkv

import (
	"context"

	"github.com/kithdb/kith/store/kv"
)

// AwaitMerge returns when s has no merge running.
func AwaitMerge(s kv.Store) {
	e := s.(*store).sessions.(*engine)
	e.mu.Lock()
	defer e.mu.Unlock()
	_ = e.awaitMerge(context.Background())
}

// ExpireTrust does to s what the passing of trustSeconds would.
func ExpireTrust(s kv.Store) {
	for _, t := range s.(*store).keys.tables.byID {
		for i := range t.trustedUntil {
			t.trustedUntil[i].Add(-trustSeconds)
		}
	}
}
