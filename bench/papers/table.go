package main

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// table compares some methods with a paper. It prints a line a graph, and a pair
// of columns for each of its rows.
type table struct {
	name string
	rows []row
}

type row struct {
	method  string
	params  map[string]any
	measure measure
	cells   []cell
}

type cell struct {
	graph string
	paper float64
	// k, unless 0, is the paper's choice of GCLPA's parameter for this graph.
	k int
}

func (c cell) label() string {
	if c.k == 0 {
		return c.graph
	}
	return fmt.Sprintf("%s, k = %d", c.graph, c.k)
}

func (r row) label() string {
	label := "`" + r.method + "`"
	for _, name := range slices.Sorted(maps.Keys(r.params)) {
		label += fmt.Sprintf(" %s=%v", name, r.params[name])
	}
	return label + " " + r.measure.name
}

// render returns the table in Markdown, with each shortfall in bold.
func (t table) render(ctx context.Context, graphs library) (string, error) {
	header, lines := []string{"graph"}, [][]string{}
	for i, r := range t.rows {
		header = append(header, r.label()+": paper", "kith")
		for _, c := range r.cells {
			ours, err := r.mean(ctx, graphs, c)
			if err != nil {
				return "", fmt.Errorf("%s on %s: %w", r.method, c.graph, err)
			}
			at := slices.IndexFunc(lines, func(line []string) bool { return line[0] == c.label() })
			if at < 0 {
				at, lines = len(lines), append(lines, make([]string, 1+2*len(t.rows)))
			}
			format := r.measure.format
			if ours < c.paper*(1-r.measure.share)-r.measure.margin {
				format = "**" + format + "**"
			}
			lines[at][0], lines[at][1+2*i], lines[at][2+2*i] = c.label(), fmt.Sprintf(r.measure.format, c.paper), fmt.Sprintf(format, ours)
		}
	}
	var text strings.Builder
	for _, line := range slices.Concat([][]string{header, slices.Repeat([]string{"---"}, len(header))}, lines) {
		fmt.Fprintf(&text, "| %s |\n", strings.Join(line, " | "))
	}
	return text.String(), nil
}

func (r row) mean(ctx context.Context, graphs library, c cell) (float64, error) {
	params := r.params
	if c.k != 0 {
		params = map[string]any{"k": c.k}
	}
	sum := 0.0
	for seed := uint64(1); ; seed++ {
		g, err := graphs.get(ctx, c.graph, seed)
		if err != nil {
			return 0, err
		}
		value, err := r.measure.of(ctx, trial{g, r.method, params, seed})
		if sum += value; err != nil || seed == r.measure.runs(g) {
			return sum / float64(seed), err
		}
	}
}
