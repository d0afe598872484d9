package main

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/pgtest"
	"github.com/kithdb/kith/store/kv"
)

// place is where a database is kept, and the proxy before it, if any.
type place struct {
	open     kv.Opener
	location string
	proxy    *pgtest.Proxy
}

// runner opens databases on one backend, which stays open. So each has an empty
// cache, but pays for no connection. After a failure it does nothing.
type runner struct {
	backend kv.Store
	proxy   *pgtest.Proxy
	err     error
}

func (p place) connect(ctx context.Context) (*runner, error) {
	backend, err := p.open(ctx, p.location, kv.Options{})
	return &runner{backend: backend, proxy: p.proxy}, err
}

type keptOpen struct{ kv.Store }

func (keptOpen) Close() error { return nil }

// series holds what each sample took.
type series struct {
	times []time.Duration
	trips []int
}

// warm takes n samples on one database, whose cache fills as they go.
func (r *runner) warm(ctx context.Context, n int, sample func(db *kith.DB, i int) error) (s series) {
	r.take(ctx, &s, n, sample)
	return s
}

// cold takes each of n samples on a database of its own.
func (r *runner) cold(ctx context.Context, n int, sample func(db *kith.DB, i int) error) (s series) {
	for range n {
		r.take(ctx, &s, 1, sample)
	}
	return s
}

func (r *runner) take(ctx context.Context, s *series, n int, sample func(db *kith.DB, i int) error) {
	if r.err != nil {
		return
	}
	db, err := kith.OpenContext(ctx, "", kith.Backend(func(context.Context, string, kv.Options) (kv.Store, error) {
		return keptOpen{r.backend}, nil
	}))
	if r.err = err; err != nil {
		return
	}
	for ; n > 0 && err == nil; n-- {
		trips, start := r.roundTrips(), time.Now()
		err = sample(db, len(s.times))
		s.times = append(s.times, time.Since(start))
		s.trips = append(s.trips, r.roundTrips()-trips)
	}
	r.err = errors.Join(err, db.Close())
}

// roundTrips first gives a ROLLBACK, which kith does not wait for, time to pass.
func (r *runner) roundTrips() int {
	if r.proxy == nil {
		return 0
	}
	time.Sleep(2 * time.Millisecond)
	return r.proxy.RoundTrips()
}

// rate returns the edges a second, if each sample wrote that many.
func (s series) rate(edges int) float64 {
	var total time.Duration
	for _, t := range s.times {
		total += t
	}
	return float64(edges*len(s.times)) / total.Seconds()
}

func quantile[T cmp.Ordered](values []T, q float64) T {
	return slices.Sorted(slices.Values(values))[int(q*float64(len(values)-1))]
}
