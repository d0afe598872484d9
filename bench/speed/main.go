// Command speed times kith beside igraph, Kuzu and gonum, and prints the medians,
// their ratios, the quality of the results and peak memory.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"

	"github.com/kithdb/kith/internal/testgraph"
)

// bench is one run of the command.
type bench struct {
	datasets, python, kuzu, graphNames string
	runs                               int
	gonum                              bool

	// dir holds the kith binary, the graph files and the databases.
	dir    string
	graphs map[string]*graph
	out    io.Writer
}

func main() {
	if len(os.Args) > 2 && os.Args[1] == measureCommand {
		os.Exit(measureChild(os.Args[2:]))
	}
	b := &bench{graphs: map[string]*graph{}, out: os.Stdout}
	flag.StringVar(&b.datasets, "datasets", filepath.Join(testgraph.SharedDir(), "datasets"), "the `folder` that holds com-dblp.edges.gz")
	flag.StringVar(&b.python, "python", "/usr/bin/python3", "the `path` of a Python that has igraph; empty leaves igraph out")
	flag.StringVar(&b.kuzu, "kuzu", "", "a `folder` in which npm has installed kuzu; empty leaves Kuzu out")
	flag.BoolVar(&b.gonum, "gonum", true, "run gonum's Louvain on the 1M graph, which takes minutes")
	flag.StringVar(&b.graphNames, "graphs", "com-dblp,1M,10M", "the graphs: com-dblp, or LFR graphs of so many million edges")
	flag.IntVar(&b.runs, "runs", 3, "how many times each long job is run")
	tables := flag.String("tables", "methods,store,process,cores", "the tables to print; scale adds a graph of 100M edges")
	flag.Parse()
	if err := b.print(strings.Split(*tables, ",")); err != nil {
		fmt.Fprintln(os.Stderr, "speed:", err)
		os.Exit(1)
	}
}

func (b *bench) print(names []string) (err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	tables := map[string]func(context.Context) error{
		"methods": b.methodsTable, "store": b.storeTable, "process": b.processTable, "cores": b.coresTable, "scale": b.scaleTable,
	}
	for _, name := range names {
		if tables[name] == nil {
			return fmt.Errorf("no table %q: there are methods, store, process, cores and scale", name)
		}
	}
	if b.runs < 1 {
		return errors.New("-runs must be at least 1")
	}
	if b.dir, err = os.MkdirTemp("", "kith-speed"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.dir)) }()
	build := exec.CommandContext(ctx, "go", "build", "-o", b.path("kith"), "./cmd/kith")
	build.Dir = testgraph.Root()
	if complaints, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("build kith: %w\n%s", err, complaints)
	}
	for _, name := range names {
		if err := tables[name](ctx); err != nil {
			return fmt.Errorf("table %s: %w", name, err)
		}
		fmt.Fprintln(b.out)
	}
	return nil
}

func (b *bench) path(name string) string { return filepath.Join(b.dir, name) }

func (b *bench) header(columns ...string) {
	b.row(columns...)
	fmt.Fprintln(b.out, strings.Repeat("| --- ", len(columns))+"|")
}

func (b *bench) row(cells ...string) { fmt.Fprintln(b.out, "|", strings.Join(cells, " | "), "|") }
