package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/bench/internal/rig"
	"github.com/kithdb/kith/plugin"
)

func modularityTable(ctx context.Context, s settings, w io.Writer) error {
	condMat, err1 := inRandomOrder(s.datasets, "ca-CondMat")
	planted, err2 := inRandomOrder(s.datasets, "lfr-10000-mu3")
	messages, err3 := inTimeOrder(s.datasets, "CollegeMsg")
	if err := errors.Join(err1, err2, err3); err != nil {
		return err
	}
	fmt.Fprintln(w, "| Live `leiden`'s modularity, over a fresh run's | From half | Then a third deleted | From empty | Then a third deleted |")
	fmt.Fprintln(w, "| --- | --- | --- | --- | --- |")
	for _, stream := range []stream{condMat, planted, messages} {
		fmt.Fprintf(w, "| %s |", stream.name)
		for _, first := range []int{len(stream.edges) / 2, 0} {
			grown, thinned, err := modularityShares(ctx, stream.edges, first)
			if err != nil {
				return err
			}
			fmt.Fprintf(w, " %.3f | %.3f |", grown, thinned)
		}
		fmt.Fprintln(w)
	}
	return nil
}

func modularityShares(ctx context.Context, edges []algo.Edge, first int) (grown, thinned float64, err error) {
	r, err := grow(ctx, "leiden", edges, first)
	if err != nil {
		return 0, 0, err
	}
	defer func() { err = errors.Join(err, r.db.Close()) }()
	if grown, err = r.modularityShare(ctx); err != nil {
		return 0, 0, err
	}
	if err := r.apply(ctx, shuffled(edges, 2)[:len(edges)/3], (*kith.Tx).DeleteEdge); err != nil {
		return 0, 0, err
	}
	thinned, err = r.modularityShare(ctx)
	return grown, thinned, err
}

func (r *replay) modularityShare(ctx context.Context) (float64, error) {
	const seeds = 5
	mean := 0.0
	for seed := range uint64(seeds) {
		fresh, err := r.fresh(ctx, 1+seed)
		if err != nil {
			return 0, err
		}
		mean += fresh.Modularity / seeds
	}
	live, err := r.db.Labelling(ctx, labelling)
	return live.Modularity / mean, err
}

func methodsTable(ctx context.Context, s settings, w io.Writer) error {
	planted, err := inRandomOrder(s.datasets, "lfr-10000-mu3")
	if err != nil {
		return err
	}
	var methods []string
	for _, detector := range plugin.Detectors() {
		methods = append(methods, detector.Name)
	}
	if s.methods != "" {
		methods = strings.Split(s.methods, ",")
	}
	fmt.Fprintln(w, "| AMI with the planted groups of lfr-10000-mu3 | Live | Fresh | Commit in memory, median | 99th percentile |")
	fmt.Fprintln(w, "| --- | --- | --- | --- | --- |")
	for _, method := range methods {
		err := methodRow(ctx, w, planted, method, "half", len(planted.edges)/2)
		if err == nil && method == "auto" {
			err = methodRow(ctx, w, planted, method, "empty", 0)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", method, err)
		}
	}
	return nil
}

func methodRow(ctx context.Context, w io.Writer, planted stream, method, start string, first int) (err error) {
	r, err := grow(ctx, method, planted.edges, first)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, r.db.Close()) }()
	result, err := r.fresh(ctx, 1)
	if err != nil {
		return err
	}
	var truth, fresh, live []uint32
	for a := range result.Assignments() {
		node, err1 := strconv.Atoi(a.Node)
		id, err2 := r.db.CommunityOf(ctx, labelling, a.Node)
		if err := errors.Join(err1, err2); err != nil {
			return err
		}
		truth, fresh, live = append(truth, planted.truth[node]), append(fresh, uint32(a.Community)), append(live, uint32(id))
	}
	liveAMI, err1 := algo.AMI(truth, live)
	freshAMI, err2 := algo.AMI(truth, fresh)
	fmt.Fprintf(w, "| `%s`, from %s | %.3f | %.3f | %s | %s |\n", method, start, liveAMI, freshAMI,
		rig.Show(rig.Median(r.commits)), rig.Show(rig.Quantile(r.commits, 0.99)))
	return errors.Join(err1, err2)
}
