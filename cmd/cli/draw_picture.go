package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/draw"
)

// picture draws what the arguments and flags ask for.
func (s *session) picture(tx *kith.Tx) (*draw.Picture, error) {
	if s.NArg() > 0 {
		return s.localPicture(tx)
	}
	if s.asksForMethod() {
		return s.detectedPicture(tx)
	}
	name, err := s.pickLabelling(tx)
	if errors.Is(err, kith.ErrLabellingNotFound) && !s.IsSet("community") {
		return s.detectedPicture(tx)
	} else if err != nil {
		return nil, err
	}
	labelling, err := tx.Labelling(name)
	if err != nil {
		return nil, err
	}
	if labelling.Stale {
		s.warnf("the labelling %q is stale: the graph has changed since it was made", name)
	}
	g, err := newDrawnGraph(tx, labelling.View)
	if err != nil {
		return nil, err
	}
	if s.IsSet("community") {
		return s.communityPicture(g, labelling)
	}
	return s.storedPicture(g, labelling)
}

// drawnGraph adapts a transaction for drawing, and keeps its first error.
type drawnGraph struct {
	*kith.Graph
	tx  *kith.Tx
	err error
}

func newDrawnGraph(tx *kith.Tx, view kith.View) (*drawnGraph, error) {
	g, err := tx.Graph(optionsOfView(view)...)
	return &drawnGraph{Graph: g, tx: tx}, err
}

func optionsOfView(view kith.View) []kith.Option {
	options := []kith.Option{kith.Types(view.Types...)}
	if view.Unweighted {
		options = append(options, kith.Unweighted())
	}
	return options
}

func (g *drawnGraph) Key(node algo.NodeID) string {
	key, err := g.Graph.Key(node)
	g.err = cmp.Or(g.err, err)
	return key
}

func (g *drawnGraph) Node(node algo.NodeID) kith.Node {
	record, err := g.tx.Node(g.Key(node))
	g.err = cmp.Or(g.err, err)
	return record
}

func (g *drawnGraph) numbers(keys []string) []algo.NodeID {
	numbers := make([]algo.NodeID, len(keys))
	for i := 0; i < len(keys) && g.err == nil; i++ {
		numbers[i], g.err = g.Number(keys[i])
	}
	return numbers
}

// drawMethod returns the view and the method that the flags give.
func (s *session) drawMethod(tx *kith.Tx) (*drawnGraph, []kith.Option, error) {
	view := kith.View{Types: s.StringSlice("type"), Unweighted: s.Bool("unweighted")}
	options := append(optionsOfView(view), kith.Method(cmp.Or(s.String("method"), "auto")))
	for _, param := range s.StringSlice("param") {
		name, value, ok := strings.Cut(param, "=")
		if !ok {
			return nil, nil, usagef("--param takes NAME=VALUE, not %q", param)
		}
		options = append(options, kith.Param(name, value))
	}
	g, err := newDrawnGraph(tx, view)
	return g, options, err
}

func (s *session) localPicture(tx *kith.Tx) (*draw.Picture, error) {
	g, options, err := s.drawMethod(tx)
	if err != nil {
		return nil, err
	}
	found, err := tx.Local(s.Args().First(), append(options, kith.Together(s.Args().Tail()...))...)
	if err != nil {
		return nil, err
	}
	return s.drawLocal(g, draw.Local{
		Starts: g.numbers(s.Args().Slice()), Members: g.numbers(found.Members), Method: found.Method, Truncated: found.Truncated, Weak: found.Weak,
	})
}

func (s *session) communityPicture(g *drawnGraph, labelling kith.Labelling) (*draw.Picture, error) {
	members, err := g.tx.Members(labelling.Name, s.Int64("community"))
	if err != nil {
		return nil, err
	}
	picture, err := s.drawLocal(g, draw.Local{Members: g.numbers(members), Method: labelling.Method})
	if err == nil {
		picture.Title = fmt.Sprintf("Community %d of %q", s.Int64("community"), labelling.Name)
	}
	return picture, err
}

func (s *session) drawLocal(g *drawnGraph, local draw.Local) (*draw.Picture, error) {
	picture, err := draw.OfLocal(s.ctx, g, local, s.Int("max-nodes"))
	return picture, cmp.Or(g.err, err)
}

func (s *session) storedPicture(g *drawnGraph, labelling kith.Labelling) (*draw.Picture, error) {
	communities, err := g.tx.Communities(labelling.Name)
	if err != nil {
		return nil, err
	}
	l := draw.Labelling{Title: fmt.Sprintf("Labelling %q, by %s", labelling.Name, labelling.Method), Unlabelled: g.Totals().Nodes}
	for i, c := range communities {
		s.bar.report("reading", float64(i)/float64(len(communities)))
		members, err := g.tx.Members(labelling.Name, c.ID)
		if err != nil {
			return nil, err
		}
		l.Communities = append(l.Communities, draw.Community{ID: c.ID, Members: g.numbers(members)})
		l.Unlabelled -= len(members)
	}
	bridge, outlier := labelling.Name+"_bridge", labelling.Name+"_outlier"
	if slices.Contains(labelling.Properties, bridge) || slices.Contains(labelling.Properties, outlier) {
		l.Marks = func(node algo.NodeID) (bool, bool) {
			properties := g.Node(node).Properties
			return properties[bridge] == true, properties[outlier] == true
		}
	}
	return s.drawLabelling(g, l)
}

// detectedPicture finds communities for this one picture.
func (s *session) detectedPicture(tx *kith.Tx) (*draw.Picture, error) {
	g, options, err := s.drawMethod(tx)
	if err != nil {
		return nil, err
	}
	result, err := tx.Detect(append(options, kith.Seed(s.Uint64("seed")), s.bar.option())...)
	if err != nil {
		return nil, err
	}
	for _, warning := range result.Warnings {
		s.warnf("%s", warning)
	}
	l := draw.Labelling{Title: "Communities found by " + result.Method}
	members := map[int64][]algo.NodeID{}
	bridge, outlier := slices.Index(result.Outputs, "bridge"), slices.Index(result.Outputs, "outlier")
	var marks [][2]bool
	for a := range result.Assignments() {
		members[a.Community] = append(members[a.Community], algo.NodeID(len(marks)))
		marks = append(marks, [2]bool{bridge >= 0 && a.Outputs[bridge] == true, outlier >= 0 && a.Outputs[outlier] == true})
	}
	for _, c := range result.List() {
		l.Communities = append(l.Communities, draw.Community{ID: c.ID, Members: members[c.ID]})
	}
	if bridge >= 0 || outlier >= 0 {
		l.Marks = func(node algo.NodeID) (bool, bool) { return marks[node][0], marks[node][1] }
	}
	return s.drawLabelling(g, l)
}

func (s *session) drawLabelling(g *drawnGraph, l draw.Labelling) (*draw.Picture, error) {
	s.bar.report("drawing", -1)
	picture, err := draw.OfLabelling(s.ctx, g, l, s.Int("max-nodes"))
	return picture, cmp.Or(g.err, err)
}
