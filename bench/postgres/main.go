// Command postgres measures kith on a PostgreSQL server of its own, on loopback,
// beside Badger. Both sync their commits.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"time"

	"github.com/kithdb/kith/internal/pgtest"
	"github.com/kithdb/kith/store/badgerkv"
	"github.com/kithdb/kith/store/pgkv"
)

func main() {
	edges := flag.Int("edges", 1_000_000, "about how many edges the LFR graph has")
	graph := flag.String("graph", "", "measure on the edge list `DIR/NAME`.edges, plain or gzipped, instead")
	samples := flag.Int("samples", 300, "the queries or commits behind each figure")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Stdout, *graph, *edges, *samples)
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "postgres:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, out io.Writer, graph string, edges, samples int) (err error) {
	if samples < 1 {
		return errors.New("-samples must be at least 1")
	}
	w, err := newWorkload(ctx, graph, edges, samples)
	if err != nil {
		return err
	}
	server, err := pgtest.Start()
	if err != nil {
		return err
	}
	defer server.Stop()
	proxy, err := server.StartProxy()
	if err != nil {
		return err
	}
	defer proxy.Close()
	dir, err := os.MkdirTemp("", "kith-bench-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()

	// The proxy slows what it counts, so times come from a run without it.
	var results [3]measured
	for i, p := range []place{
		{open: badgerkv.Open, location: filepath.Join(dir, "db")},
		{open: pgkv.Open, location: server.URL("timed")},
		{open: pgkv.Open, location: server.URLVia("counted", proxy.Addr), proxy: proxy},
	} {
		if results[i], err = w.measure(ctx, p); err != nil {
			return err
		}
	}
	fmt.Fprintf(out, "%d nodes, %d edges, %d samples\n\n", w.nodes, w.edges, samples)
	printTable(out, results[0], results[1], results[2])
	return nil
}

func printTable(out io.Writer, badger, timed, counted measured) {
	fmt.Fprintln(out, "| Median of | Badger | PostgreSQL | Ratio | Round trips: median, 95th percentile, most |")
	fmt.Fprintln(out, "| --- | --- | --- | --- | --- |")
	for i, name := range stepNames {
		ours, theirs := quantile(badger[i].times, 0.5), quantile(timed[i].times, 0.5)
		trips := counted[i].trips
		fmt.Fprintf(out, "| %s | %s | %s | %.1f | %d, %d, %d |\n", name, milliseconds(ours), milliseconds(theirs),
			float64(theirs)/float64(ours), quantile(trips, 0.5), quantile(trips, 0.95), quantile(trips, 1))
	}
	fmt.Fprintln(out, "\n| Edges a second, under a live labelling | Badger | PostgreSQL |")
	fmt.Fprintln(out, "| --- | --- | --- |")
	for _, r := range []struct {
		name        string
		step, edges int
	}{
		{"One a commit", commitWarm, 1},
		{"One a commit, each after another process's", commitCold, 1},
		{fmt.Sprint(batchSize, " a commit"), commitBatch, batchSize},
	} {
		fmt.Fprintf(out, "| %s | %.0f | %.0f |\n", r.name, badger[r.step].rate(r.edges), timed[r.step].rate(r.edges))
	}
}

func milliseconds(d time.Duration) string {
	if d >= 100*time.Millisecond {
		return fmt.Sprintf("%d ms", d.Milliseconds())
	}
	return fmt.Sprintf("%.2f ms", d.Seconds()*1000)
}
