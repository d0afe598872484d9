package live_test

import (
	"errors"
	"fmt"
	"reflect"
	"testing"

	"github.com/kithdb/kith"
)

func TestFeedResumesAfterARestart(t *testing.T) {
	onEachBackend(t, func(f *fixture) {
		f.goLive("lpa")
		first := f.add("a-b")
		want := []kith.Change{f.add("c-a"), f.add("x-y")}
		f.reopen()
		var got []kith.Change
		for change, err := range f.Watch(f.t.Context(), first.Position) {
			f.must(err)
			if got = append(got, change); len(got) == 2 {
				want = append(want, f.add("z-x"))
			} else if len(got) == 3 {
				break
			}
		}
		if !reflect.DeepEqual(got, want) {
			f.t.Fatalf("the feed gave %+v, want %+v", got, want)
		}
	})
}

func TestFeedKeepsItsRetentionAndSaysWhatIsLost(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	const retention, extra = 10_000, 100
	f := inMemory(t)
	f.goLive("lpa")
	var last kith.Change
	for i := range retention + extra {
		last = f.update(func(tx *kith.Tx) error { return tx.AddNode(fmt.Sprint(i)) })
	}
	if changes, err := f.Changes(t.Context(), last.Position-retention); err != nil || len(changes) != retention {
		t.Fatalf("got %d changes and %v, want %d", len(changes), err, retention)
	}
	for _, position := range []uint64{0, last.Position + 1} {
		if _, err := f.Changes(t.Context(), position); !errors.Is(err, kith.ErrPositionLost) {
			t.Errorf("after position %d: %v", position, err)
		}
	}
}
