package paged

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"runtime"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/kithdb/kith/store/kv"
)

const modelPages = 12

// pages is the model of a database.
type pages map[Key][]byte

func (p pages) compare(t *testing.T, tx *Tx) {
	t.Helper()
	scanned := pages{}
	for _, owner := range tx.Owners() {
		must(t, tx.ScanOwner(owner, func(page Page) error { scanned[page.Key] = page.Bytes; return nil }))
		tx.Fetch([]Key{{Space: owner.Space(1), Page: 1}, {Space: owner.Space(1), Page: 2}})
		for page := range uint64(modelPages) {
			if key := (Key{Space: owner.Space(1), Page: page}); !bytes.Equal(tx.Get(key), p[key]) {
				t.Fatalf("page %v is %q, want %q (%v)", key, tx.Get(key), p[key], tx.Err())
			}
		}
	}
	if !reflect.DeepEqual(scanned, p) {
		t.Fatalf("a scan gives %v, want %v", scanned, p)
	}
}

func (p pages) edit(random *rand.Rand, tx *Tx) {
	owners := tx.Owners()
	owner := owners[random.IntN(len(owners))]
	key := Key{Space: owner.Space(1), Page: random.Uint64N(modelPages)}
	switch choice := random.IntN(60); {
	case choice < 3 && len(owners) < 4:
		tx.NewOwner()
	case choice < 6 && owner != 0:
		tx.DropOwner(owner)
		maps.DeleteFunc(p, func(key Key, _ []byte) bool { return key.Space.Owner() == owner })
	case choice == 6:
		tx.Fork()
	case choice < 14:
		tx.stageHidden()
	case choice < 24:
		tx.Put(key, nil)
		delete(p, key)
	default:
		p[key] = fmt.Append(nil, random.Uint64())
		tx.Put(key, p[key])
	}
}

// Two DBs share a backend, and snapshots of both stay open across commits, forks,
// rollbacks and failures. Owner numbers start near their end, so they wrap.
func TestTransactionsAgainstMap(t *testing.T) {
	for seed := range uint64(8) {
		backend, random, model := newBackend(t), rand.New(rand.NewPCG(seed, 1)), pages{}
		dbs := []*DB{open(t, backend, 1<<20), open(t, backend, 1000)}
		update(t, dbs[0], func(tx *Tx) { tx.head.LastOwner, tx.headChanged = maxOwner-3, true })
		commit := func() {
			next, doubt := maps.Clone(model), random.IntN(8)
			err := dbs[random.IntN(6)/5].Update(t.Context(), func(tx *Tx) error {
				for range random.IntN(12) {
					next.edit(random, tx)
				}
				next.compare(t, tx)
				tx.AllowFork()
				backend.LimitCommits([]int{0, 0, 150}[random.IntN(3)])
				if doubt == 2 {
					return errStopScan
				} else if doubt < 2 {
					backend.DoubtNextCommit(doubt == 1)
				}
				return nil
			})
			if err != nil && doubt > 2 {
				t.Fatal(err)
			} else if doubt != 0 && doubt != 2 {
				model = next
			}
		}
		var nest func(depth int)
		nest = func(depth int) {
			seen := model
			view(t, dbs[random.IntN(6)/5], func(tx *Tx) {
				for range min(depth, 2) {
					commit()
					nest(depth - 1)
					seen.compare(t, tx)
				}
				seen.compare(t, tx)
			})
		}
		nest(6)
		if stored := storedPages(t, open(t, backend, 1000)); stored != len(model) {
			t.Fatalf("seed %d: %d pages are stored, and %d in use", seed, stored, len(model))
		}
	}
}

// Every commit gives all pages its number, so a reader that gets two numbers
// has seen outside its snapshot.
func TestCacheUnderConcurrentCommits(t *testing.T) {
	const column Column = 1
	for _, cacheSize := range []int64{1 << 20, 1000} {
		db, done := open(t, newBackend(t), cacheSize), false
		var readers errgroup.Group
		for range 3 {
			readers.Go(func() (err error) {
				for last := false; !last && err == nil; {
					err = db.View(t.Context(), func(tx *Tx) error {
						for _, page := range rand.Perm(modelPages) {
							if got := column.Get(tx, uint32(page*ColumnPage)); got != tx.Version().Sequence {
								return fmt.Errorf("commit %d shows a page of commit %d", tx.Version().Sequence, got)
							}
							runtime.Gosched()
						}
						last = len(tx.Root()) > 0
						return nil
					})
				}
				return err
			})
		}
		for n := uint64(1); !done; n++ {
			update(t, db, func(tx *Tx) {
				for page := range uint32(modelPages) {
					column.Set(tx, page*ColumnPage, n)
				}
				if done = n == 500; done {
					tx.SetRoot([]byte("done"))
				}
			})
		}
		must(t, readers.Wait())
		if db.cache.size > cacheSize {
			t.Errorf("a cache of %d bytes holds %d", cacheSize, db.cache.size)
		}
	}
}

func TestCacheOutlivesOwnCommits(t *testing.T) {
	backend := newBackend(t)
	db, kept, changed := open(t, backend, 1<<20), Key{Space: 1}, Key{Space: 2}
	update(t, db, func(tx *Tx) { tx.Put(kept, []byte("a")) })
	update(t, db, func(tx *Tx) { tx.Put(changed, []byte("b")) })
	before := backend.Counts().Gets
	view(t, db, func(tx *Tx) {
		if got, reads := string(tx.Get(kept))+string(tx.Get(changed)), backend.Counts().Gets-before; got != "ab" || reads != 1 {
			t.Errorf("got %q with %d reads, want only the head to be read", got, reads)
		}
	})
}

func TestForeignKeysAreRefused(t *testing.T) {
	for key, want := range map[string]error{"user/1": kv.ErrForeign, "g": kv.ErrForeign, "h": kv.ErrCorrupt} {
		backend := newBackend(t)
		writer, err := backend.Begin(t.Context())
		must(t, err)
		must(t, writer.Commit(t.Context(), []kv.Write{{Key: []byte(key), Value: []byte{Format, 0xc1}}}))
		writer.Release()
		if _, err := Open(t.Context(), backend, 1000, false); !errors.Is(err, want) || backend.Counts().KeysWritten != 1 {
			t.Errorf("with the key %q: got %v, want %v", key, err, want)
		}
	}
}

// BenchmarkCachedColumn reads degrees at random, among the cached lists of a
// million nodes.
func BenchmarkCachedColumn(b *testing.B) {
	const nodes, column = 1 << 20, Column(8)
	view(b, open(b, newBackend(b), 256<<20), func(tx *Tx) {
		for node := uint32(0); node < nodes; node += ListsPage {
			tx.db.cache.offer(Lists(4).Key(uint64(node)), make([]byte, 400), tx.era, 0)
			if node%ColumnPage == 0 {
				tx.db.cache.offer(column.Key(node), make([]byte, ColumnPage), tx.era, 0)
			}
		}
		for b.Loop() {
			column.Get(tx, rand.Uint32N(nodes))
		}
	})
}
