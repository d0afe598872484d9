package bulk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/kithdb/kith/internal/paged"
)

func TestKeysAreNumberedOnce(t *testing.T) {
	random, keys, numbers := rand.New(rand.NewPCG(1, 1)), NewKeys(), map[string]uint32{}
	for range 50_000 {
		// Keys lie on both sides of seven bytes, and some differ only by zero bytes.
		key := fmt.Sprint(random.IntN(3000)) + strings.Repeat("\x00", random.IntN(8))
		if _, ok := numbers[key]; !ok {
			numbers[key] = uint32(len(numbers))
		}
		if got := keys.Number(key, keys.Tag(key)); got != numbers[key] || string(keys.Key(got)) != key {
			t.Fatalf("%q has the number %d, want %d", key, got, numbers[key])
		}
	}
	if keys.Number("a long key", longTag) == keys.Number("another with its hash", longTag) {
		t.Error("two keys with one hash are taken for one")
	}
}

func TestKeyOrder(t *testing.T) {
	want := []string{
		"0", "2", "10", "9999999999", "-1", "007", "7a", "10000000000", "99999999999999999999999", "A", "a", "a01", "a1", "a1b", "a2", "a10", "é",
	}
	for seed := range uint64(20) {
		keys := NewKeys()
		var numbers []uint32
		for _, i := range rand.New(rand.NewPCG(seed, 1)).Perm(len(want)) {
			numbers = append(numbers, keys.Number(want[i], keys.Tag(want[i])))
		}
		keys.Sort(numbers)
		for i, number := range numbers {
			if got := string(keys.Key(number)); got != want[i] {
				t.Fatalf("%q is in the place of %q", got, want[i])
			}
		}
	}
}

type half struct {
	node  uint32
	entry paged.Entry
	// properties are those of the end with the lower id.
	properties string
}

func plainPlan(nodes int) Plan {
	plan := Plan{Limit: uint32(nodes), Types: []uint16{1, 0}, CheckSum: func(float64) error { return nil }}
	plan.Merge = func(earlier, later []byte) ([]byte, error) { return slices.Concat(earlier, later), nil }
	for number := range nodes {
		plan.IDs = append(plan.IDs, uint32(nodes-1-number))
	}
	return plan
}

// addRows returns the halves that the rows amount to, in order.
func addRows(t *testing.T, sorter *Sorter, plan Plan, rows int) (want []half) {
	random := rand.New(rand.NewPCG(2, 2))
	edges := map[[3]uint32]Details{}
	for range rows {
		nodes := []uint32{20, plan.Limit}[random.IntN(2)]
		from, to := random.Uint32N(nodes), random.Uint32N(nodes)
		details := Details{Type: uint16(random.IntN(2)), Weight: float64(1 + random.IntN(2))}
		if random.IntN(9) == 0 {
			details.Properties = []byte{byte(random.IntN(256))}
		}
		if err := sorter.Add(from, to, &details); err != nil {
			t.Fatal(err)
		}
		id := [3]uint32{plan.IDs[from], plan.IDs[to], uint32(plan.Types[details.Type])}
		edges[id] = Details{Weight: edges[id].Weight + details.Weight, Properties: append(edges[id].Properties, details.Properties...)}
	}
	for id, details := range edges {
		for end := range min(2, max(id[0], id[1])-min(id[0], id[1])+1) {
			h := half{node: id[end], entry: paged.Entry{
				ID: id[1-end], Type: uint16(id[2]), Incoming: end == 1, Properties: details.Properties != nil, Weight: details.Weight,
			}}
			if h.node <= h.entry.ID {
				h.properties = string(details.Properties)
			}
			want = append(want, h)
		}
	}
	slices.SortFunc(want, func(a, b half) int { return cmp.Or(cmp.Compare(a.node, b.node), a.entry.Compare(b.entry)) })
	return want
}

func TestListsInMemoryAndOnDisk(t *testing.T) {
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	for budget, spills := range map[int64]bool{0: true, 3 * blockSize: true, 1 << 30: false} {
		arena, plan := NewArena(budget), plainPlan(5*bucketNodes+3)
		sorter := NewSorter(arena)
		want := addRows(t, sorter, plan, 30_000)
		var got []half
		batches := 0
		err := sorter.Lists(t.Context(), plan, func(batch *Batch) error {
			batches++
			for node := batch.First; node < batch.End; node++ {
				for i, entry := range batch.List(node) {
					got = append(got, half{node, entry, string(batch.Properties(node, i))})
				}
			}
			return nil
		})
		if err != nil || !slices.Equal(got, want) || batches < 5 || (arena.size > 0) != spills {
			t.Errorf("budget %d: %d halves for %d in %d batches, %d bytes on disk, %v", budget, len(got), len(want), batches, arena.size, err)
		}
		err = arena.Close()
		if left, _ := os.ReadDir(temporary); err != nil || len(left) > 0 {
			t.Errorf("closing left %v, %v", left, err)
		}
	}
}

func TestListsStopsItsWorkers(t *testing.T) {
	defer goleak.VerifyNone(t)
	refusal := errors.New("refused")
	run := func(ctx context.Context, sumError error, visit func(*Batch) error) (err error) {
		defer func() {
			if cause := recover(); cause != nil {
				err = cause.(error)
			}
		}()
		sorter, plan := NewSorter(NewArena(1<<30)), plainPlan(9*bucketNodes)
		plan.CheckSum = func(float64) error { return sumError }
		addRows(t, sorter, plan, 2000)
		return sorter.Lists(ctx, plan, visit)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for name, c := range map[string]struct{ got, want error }{
		"a visit fails":  {run(t.Context(), nil, func(*Batch) error { return refusal }), refusal},
		"a visit panics": {run(t.Context(), nil, func(*Batch) error { panic(refusal) }), refusal},
		"a worker fails": {run(t.Context(), refusal, func(*Batch) error { return nil }), refusal},
		"cancelled":      {run(cancelled, nil, nil), context.Canceled},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("%s: got %v, want %v", name, c.got, c.want)
		}
	}
}

func TestNowhereToSpill(t *testing.T) {
	for _, name := range []string{"TMPDIR", "TMP"} {
		t.Setenv(name, filepath.Join(t.TempDir(), "absent"))
	}
	spool := NewArena(0).Spool()
	spool.Tail = make([]byte, blockSize)
	if err := spool.Next(); !errors.Is(err, os.ErrNotExist) || !strings.Contains(err.Error(), "sort on disk") {
		t.Errorf("got %v", err)
	}
}
