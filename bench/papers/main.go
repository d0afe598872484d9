// Command papers prints the figures of the methods' papers beside kith's, and
// draws the papers' LFR curves. With -docs it rewrites the tables of papers.md in
// that folder, and the plots under it.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"strings"

	"github.com/kithdb/kith/internal/testgraph"
	_ "github.com/kithdb/kith/plugin/builtin"
)

type settings struct {
	datasets, docs, plots string
}

func main() {
	var s settings
	flag.StringVar(&s.datasets, "datasets", filepath.Join(testgraph.SharedDir(), "datasets"), "the `folder` of benchmark graphs")
	flag.StringVar(&s.docs, "docs", "", "the docs `folder` to update, such as ../docs")
	flag.StringVar(&s.plots, "plots", "", "the `folder` for the plots (default: images under -docs, or else a new temporary one)")
	flag.Parse()
	if err := run(s); err != nil {
		fmt.Fprintln(os.Stderr, "papers:", err)
		os.Exit(1)
	}
}

func run(s settings) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	graphs, texts := newLibrary(s.datasets), map[string]string{}
	for _, t := range tables {
		text, err := t.render(ctx, graphs)
		if err != nil {
			return fmt.Errorf("%s: %w", t.name, err)
		}
		texts[t.name] = text
		fmt.Printf("%s\n\n%s\n", t.name, text)
	}
	if s.docs != "" {
		if err := rewrite(filepath.Join(s.docs, "papers.md"), texts); err != nil {
			return err
		}
	}
	dir, err := s.plotFolder()
	if err != nil {
		return err
	}
	for _, f := range figures {
		path := filepath.Join(dir, f.file)
		if err := f.draw(ctx, path); err != nil {
			return fmt.Errorf("%s: %w", f.file, err)
		}
		fmt.Println("wrote", path)
	}
	return nil
}

func (s settings) plotFolder() (string, error) {
	switch {
	case s.plots != "":
		return s.plots, os.MkdirAll(s.plots, 0o755)
	case s.docs != "":
		dir := filepath.Join(s.docs, "images")
		return dir, os.MkdirAll(dir, 0o755)
	}
	return os.MkdirTemp("", "kith-plots")
}

// rewrite replaces what stands between each table's markers in a page.
func rewrite(path string, texts map[string]string) error {
	content, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	page := string(content)
	for name, text := range texts {
		start, end := "<!-- table "+name+" -->\n", "<!-- end "+name+" -->"
		before, rest, started := strings.Cut(page, start)
		_, after, ended := strings.Cut(rest, end)
		if !started || !ended {
			return fmt.Errorf("%s lacks the lines %q and %q", path, strings.TrimSpace(start), end)
		}
		page = before + start + "\n" + text + "\n" + end + after
	}
	return os.WriteFile(path, []byte(page), 0o644)
}
