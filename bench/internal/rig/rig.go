// Package rig holds what the benchmarks share: their graphs, and the summing up
// of timings.
package rig

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/lfr"
)

// LFR returns the benchmarks' graph of about this many edges: mean degree 20,
// largest 50, communities of 20 to 100 nodes, and mixing 0.3.
func LFR(ctx context.Context, edges int) (*lfr.Graph, error) {
	options := lfr.Defaults()
	options.Nodes, options.MeanDegree, options.MaxDegree = edges/10, 20, 50
	options.MinSize, options.MaxSize, options.Mixing = 20, 100, 0.3
	return lfr.Generate(ctx, options)
}

// Key returns the key under which a numbered node is stored.
func Key(node uint32) string { return strconv.FormatUint(uint64(node), 10) }

// Load stores edges by the bulk path.
func Load(ctx context.Context, db *kith.DB, edges []algo.Edge) error {
	_, err := db.Load(ctx, func(loader *kith.Loader) error {
		for _, e := range edges {
			if err := loader.AddEdge(kith.Edge{From: Key(e.From), To: Key(e.To), Weight: e.Weight}); err != nil {
				return err
			}
		}
		return nil
	})
	return err
}

// Time returns how long work took.
func Time(work func() error) (time.Duration, error) {
	start := time.Now()
	err := work()
	return time.Since(start), err
}

// Quantile returns the value that this share of the values does not exceed.
func Quantile[T time.Duration | float64](values []T, share float64) T {
	if len(values) == 0 {
		return 0
	}
	return slices.Sorted(slices.Values(values))[max(int(math.Ceil(share*float64(len(values))))-1, 0)]
}

// Median is the Quantile at one half.
func Median[T time.Duration | float64](values []T) T { return Quantile(values, 0.5) }

// Show prints a duration with about three digits.
func Show(d time.Duration) string {
	switch {
	case d >= 100*time.Second:
		return fmt.Sprintf("%.0f s", d.Seconds())
	case d >= time.Second:
		return fmt.Sprintf("%.3g s", d.Seconds())
	case d >= 100*time.Millisecond:
		return fmt.Sprintf("%d ms", d.Milliseconds())
	}
	return fmt.Sprintf("%.3g ms", d.Seconds()*1000)
}

// Millions prints a count such as 10M.
func Millions(count int) string { return fmt.Sprintf("%gM", float64(count)/1e6) }
