// Command quality prints how well the default methods recover known communities,
// beside other methods and igraph's.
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
	"strings"

	"github.com/kithdb/kith/internal/testgraph"
)

type settings struct {
	datasets, python, tables string
	seeds                    int
}

func main() {
	var s settings
	flag.StringVar(&s.datasets, "datasets", filepath.Join(testgraph.SharedDir(), "datasets"), "the `folder` of benchmark graphs")
	flag.StringVar(&s.python, "python", "/usr/bin/python3", "the `path` of a Python that has igraph; empty leaves igraph out")
	flag.StringVar(&s.tables, "tables", "local,detect", "the tables to print, from local, detect and large")
	flag.IntVar(&s.seeds, "seeds", 3, "the runs of each whole-graph method")
	flag.Parse()
	if err := printTables(s, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "quality:", err)
		os.Exit(1)
	}
}

func printTables(s settings, w io.Writer) (err error) {
	if s.seeds < 1 {
		return errors.New("-seeds must be at least 1")
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	for table := range strings.SplitSeq(s.tables, ",") {
		switch table {
		case "local":
			err = localTable(ctx, s.datasets, w)
		case "detect":
			err = detectTable(ctx, s, w)
		case "large":
			err = largeTable(ctx, w)
		default:
			err = fmt.Errorf("no table %q: there are local, detect and large", table)
		}
		if err != nil {
			return err
		}
		fmt.Fprintln(w)
	}
	return nil
}
