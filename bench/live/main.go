// Command live prints how close live labellings stay to a fresh run, and what
// they add to a commit.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"strings"

	"github.com/kithdb/kith/internal/testgraph"
)

const labelling = "community"

type settings struct {
	datasets, tables, methods string
	small, large              int
}

func main() {
	var s settings
	flag.StringVar(&s.datasets, "datasets", filepath.Join(testgraph.SharedDir(), "datasets"), "the `folder` of benchmark graphs")
	flag.StringVar(&s.tables, "tables", "modularity,methods,cost", "the tables to print")
	flag.StringVar(&s.methods, "methods", "", "the methods of the methods table, with commas between; all by default")
	flag.IntVar(&s.small, "small", 1_000_000, "the `edges` of the cost table's smaller graph")
	flag.IntVar(&s.large, "large", 10_000_000, "the `edges` of the cost table's larger graph")
	flag.Parse()
	if err := printTables(s, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "live:", err)
		os.Exit(1)
	}
}

func printTables(s settings, w io.Writer) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	tables := map[string]func(context.Context, settings, io.Writer) error{
		"modularity": modularityTable, "methods": methodsTable, "cost": costTable,
	}
	for name := range strings.SplitSeq(s.tables, ",") {
		table := tables[name]
		if table == nil {
			return fmt.Errorf("no table %q: there are modularity, methods and cost", name)
		}
		if err := table(ctx, s, w); err != nil {
			return err
		}
		fmt.Fprintln(w)
	}
	return nil
}
