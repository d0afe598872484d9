package paged

import "testing"

func TestCacheFreesThePagesOfDroppedOwners(t *testing.T) {
	db := open(t, newBackend(t), 1<<20)
	size := func() int64 {
		db.cache.mu.Lock()
		defer db.cache.mu.Unlock()
		return db.cache.size
	}
	before := size()
	var owner Owner
	update(t, db, func(tx *Tx) {
		owner = tx.NewOwner()
		tx.Put(Key{Space: owner.Space(1)}, make([]byte, 1000))
	})
	view(t, db, func(tx *Tx) { tx.Get(Key{Space: owner.Space(1)}) })
	if size() < before+1000 {
		t.Fatal("the page was not cached")
	}
	update(t, db, func(tx *Tx) { tx.DropOwner(owner) })
	if size() != before {
		t.Fatalf("the cache holds %d bytes, and held %d before the owner was made", size(), before)
	}
}
