// Package plugintest holds the conformance suite that kith's own methods pass.
// Call it from a test of yours:
//
//	func TestConformance(t *testing.T) {
//		plugintest.Detector(t, myDetector)
//	}
//
// It checks the rules that a database relies on, not the quality of the
// communities. Methods run with their default parameters; to try others, pass a
// copy with other defaults. With -short the largest graphs are left out.
package plugintest

import (
	"context"
	"testing"
	"time"

	"github.com/kithdb/kith/plugin"
)

// Detector checks, each in a subtest, that d:
//
//   - ends on awkward graphs, and gives connected communities and isolated nodes
//     their own;
//   - gives one result for one seed, whatever the threads, the Graph's type or the
//     unit of the weights;
//   - runs on a region of a larger graph;
//   - passes on the Graph's errors, and stops when its context does;
//   - reads a graph with hubs in step with its edges;
//   - has a sound Rule, Score and Memory, where it has them.
func Detector(t *testing.T, d plugin.Detector) {
	t.Helper()
	runChecks(t, d, detectorChecks)
}

// Local checks, each in a subtest, that l:
//
//   - ends on awkward graphs, with members that are connected to a seed and with
//     a true conductance and count of lists;
//   - gives one result whatever the node numbers, the unit of the weights, the use
//     of Prefetch or the other searches under way;
//   - keeps to each limit, and says when one cut it short;
//   - passes on the Graph's errors, and stops when its context does;
//   - reads about as much in a large graph as in a small one, and reads around
//     hubs in step with their edges.
func Local(t *testing.T, l plugin.Local) {
	t.Helper()
	runChecks(t, l, localChecks)
}

type check[M any] struct {
	name string
	run  func(ctx context.Context, method M) error
}

// patience ends a method that would never end by itself.
const patience = 3 * time.Minute

func runChecks[M any](t *testing.T, method M, checks []check[M]) {
	t.Helper()
	for _, c := range checks {
		t.Run(c.name, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), patience)
			defer cancel()
			if err := c.run(ctx, method); err != nil {
				t.Error(err)
			}
		})
	}
}
