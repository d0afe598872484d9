package pgkv_test

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/backendtest"
	"github.com/kithdb/kith/internal/pgtest"
)

// acknowledgement is an edge whose commit a writer's process has reported.
type acknowledgement struct {
	writer   int
	from, to string
}

// insert feeds edges to kith add until ctx is done. It starts the process again
// when that fails, and gives up the edge that it failed on.
func insert(ctx context.Context, t *testing.T, url, password string, writer int, acknowledge func(acknowledgement)) {
	for n := 0; ctx.Err() == nil; time.Sleep(50 * time.Millisecond) {
		process, err := backendtest.Start(t, "--db", url, "add", "--batch", "1")
		if err != nil {
			t.Error(err)
			return
		}
		for ; err == nil && ctx.Err() == nil; n++ {
			// Each new node joins three old ones, so it is placed and then drawn away.
			edge := acknowledgement{writer, fmt.Sprintf("w%d.%d", writer, n/3), fmt.Sprint((n*37 + writer) % 300)}
			if _, err = process.Ask(edge.from + " " + edge.to); err == nil {
				acknowledge(edge)
			}
		}
		if process.Kill(); err != nil && (!strings.HasPrefix(err.Error(), "exit status 1: kith: ") || strings.Contains(err.Error(), password)) {
			t.Errorf("writer %d: want a plain failure without the password, got %v", writer, err)
		}
	}
}

func TestFailoverLosesNoAcknowledgedEdge(t *testing.T) {
	const writers, share = 3, 25
	primary, replica := pgtest.Pair(t)
	ctx, url := t.Context(), primary.URLVia("g", primary.Addr, replica.Addr)
	db := openGraph(t, url)
	must(t, backendtest.Load(ctx, db, backendtest.Edges(t, 300)))
	must(t, backendtest.Label(ctx, db))

	var mu sync.Mutex
	var acknowledged []acknowledgement
	var counts [writers]int
	// awaitShares returns once each writer has committed its share from now on.
	awaitShares := func() {
		mu.Lock()
		clear(counts[:])
		mu.Unlock()
		for deadline, least := time.Now().Add(2*time.Minute), 0; least < share; time.Sleep(time.Millisecond) {
			if time.Now().After(deadline) {
				t.Fatalf("a writer stopped at %d commits", least)
			}
			mu.Lock()
			least = min(counts[0], counts[1], counts[2])
			mu.Unlock()
		}
	}
	inserting, stop := context.WithCancel(ctx)
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	defer stop()
	for writer := range writers {
		running.Go(func() {
			insert(inserting, t, url, primary.Password, writer, func(edge acknowledgement) {
				mu.Lock()
				defer mu.Unlock()
				acknowledged = append(acknowledged, edge)
				counts[writer]++
			})
		})
	}

	awaitShares()
	primary.Stop()
	must(t, replica.Promote(ctx))
	awaitShares()
	stop()
	running.Wait()

	// db has been open all along, and has to find the new primary too.
	must(t, db.View(ctx, func(tx *kith.Tx) error {
		for _, edge := range acknowledged {
			if _, err := tx.Edge(edge.from, edge.to); err != nil {
				t.Errorf("acknowledged to writer %d: %v", edge.writer, err)
			}
		}
		return nil
	}))
	labelling, err := db.Labelling(ctx, "community")
	if must(t, err); !labelling.Live || labelling.Stale {
		t.Errorf("the labelling is no longer live: %+v", labelling)
	}
	backendtest.Run(t, 0, "--db", url, "check")
}

func TestGraphIsReadOnAReplica(t *testing.T) {
	primary, replica := pgtest.Pair(t)
	ctx, url := t.Context(), primary.URLVia("g", primary.Addr, replica.Addr)+"&reads=replica"
	writing := openGraph(t, url+"&synchronous_commit=remote_apply")
	must(t, backendtest.Load(ctx, writing, backendtest.Edges(t, 300)))
	must(t, backendtest.Label(ctx, writing))
	reading, standby := openGraph(t, url), openGraph(t, replica.URL("g"), kith.ReadOnly())
	backendtest.WantSame(t, reading, writing)

	must(t, backendtest.AddEdge(ctx, writing, "1", "new"))
	backendtest.WantSame(t, standby, writing)
	wantError(t, backendtest.AddEdge(ctx, openGraph(t, replica.URL("g")), "1", "refused"), kith.ErrReadOnly)

	primary.Stop()
	backendtest.WantSame(t, reading, standby)
	backendtest.Run(t, 0, "--db", url, "local", "new")
}
