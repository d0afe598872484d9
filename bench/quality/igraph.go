package main

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"os/exec"
	"strconv"

	"github.com/kithdb/kith/internal/testgraph"
)

//go:embed igraph_run.py
var igraphScript string

// runIgraph returns, for each of igraph's methods, a labelling a seed.
func runIgraph(ctx context.Context, python string, g *testgraph.Graph, methods []string, seeds int) (map[string][][]uint32, error) {
	var edges, complaints bytes.Buffer
	for _, e := range g.Edges {
		fmt.Fprintln(&edges, e.From, e.To)
	}
	args := append([]string{"-c", igraphScript, strconv.Itoa(g.Nodes()), strconv.Itoa(seeds)}, methods...)
	cmd := exec.CommandContext(ctx, python, args...)
	cmd.Stdin, cmd.Stderr = &edges, &complaints
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("run igraph (-python names a Python that has it; -python= leaves it out): %w\n%s", err, &complaints)
	}
	var labellings map[string][][]uint32
	if err := json.Unmarshal(out, &labellings); err != nil {
		return nil, fmt.Errorf("read igraph's result: %w", err)
	}
	return labellings, nil
}
