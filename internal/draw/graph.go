package draw

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/store"
)

// What a picture holds at most.
const (
	// DefaultMaxNodes is the size past which a labelling is drawn as an overview.
	DefaultMaxNodes = 3000
	maxLinks        = 30000
	maxProperties   = 30
	maxValueLength  = 200
)

// Graph is the undirected view that is drawn.
type Graph interface {
	Neighbors(ctx context.Context, node algo.NodeID, buf []algo.Arc) ([]algo.Arc, error)
	Key(node algo.NodeID) string
	Node(node algo.NodeID) store.Node
}

// builder gathers a picture of single nodes.
type builder struct {
	Picture
	g      Graph
	markOf map[algo.NodeID]int
	ids    []algo.NodeID // of the marks
}

func newBuilder(g Graph, title string) *builder {
	return &builder{Picture: Picture{Title: title}, g: g, markOf: map[algo.NodeID]int{}}
}

// add marks a node as a member of the last group.
func (b *builder) add(id algo.NodeID, s style) {
	last := len(b.groups) - 1
	b.markOf[id], b.ids = len(b.marks), append(b.ids, id)
	b.groups[last].marks = append(b.groups[last].marks, len(b.marks))
	b.marks = append(b.marks, mark{group: last, style: s})
}

// connect reads each marked node, links it to the others, and calls inspect with
// its mark, its record and its list.
func (b *builder) connect(ctx context.Context, inspect func(*mark, store.Node, []algo.Arc)) (err error) {
	var arcs []algo.Arc
	for i, id := range b.ids {
		if arcs, err = b.g.Neighbors(ctx, id, arcs[:0]); err != nil {
			return err
		}
		arcs = slices.DeleteFunc(arcs, func(arc algo.Arc) bool { return arc.To == id })
		m, node := &b.marks[i], b.g.Node(id)
		for _, arc := range arcs {
			m.weight += arc.Weight
			if other, drawn := b.markOf[arc.To]; drawn && other > i && m.style != outside {
				b.links = append(b.links, link{i, other, arc.Weight})
			}
		}
		m.name, m.details = node.Key, [][2]string{{"neighbours", count(len(arcs))}}
		inspect(m, node, arcs)
		m.details = append(m.details, describe(node)...)
	}
	for _, g := range b.groups {
		slices.SortStableFunc(g.marks, func(x, y int) int { return cmp.Compare(b.marks[y].weight, b.marks[x].weight) })
	}
	b.thinLinks()
	return ctx.Err()
}

// thinLinks keeps the heaviest links. Among equals it picks evenly, by a hash.
func (b *builder) thinLinks() {
	if len(b.links) <= maxLinks {
		return
	}
	hash := func(l link) uint32 { return (uint32(l.a)*0x9e3779b1 ^ uint32(l.b)) * 0x85ebca6b }
	slices.SortStableFunc(b.links, func(x, y link) int { return cmp.Or(cmp.Compare(y.weight, x.weight), cmp.Compare(hash(x), hash(y))) })
	b.omit("Left out: %s of the %s edges, lightest first.", count(len(b.links)-maxLinks), count(len(b.links)))
	b.links = b.links[:maxLinks]
}

func (p *Picture) omit(format string, args ...any) {
	p.Omissions = append(p.Omissions, fmt.Sprintf(format, args...))
}

// explain adds a line to the legend if some mark has the style.
func (p *Picture) explain(s style, text string) {
	if slices.ContainsFunc(p.marks, func(m mark) bool { return m.style == s }) {
		p.legend = append(p.legend, legendEntry{s, text})
	}
}

func describe(node store.Node) [][2]string {
	var details [][2]string
	if len(node.Labels) > 0 {
		details = append(details, [2]string{"labels", clip(strings.Join(node.Labels, ", "))})
	}
	for i, name := range slices.Sorted(maps.Keys(node.Properties)) {
		if i == maxProperties {
			return append(details, [2]string{"…", count(len(node.Properties)-i) + " more"})
		}
		details = append(details, [2]string{clip(name), clip(spell(node.Properties[name]))})
	}
	return details
}

func spell(value any) string {
	if text, ok := value.(string); ok {
		return text
	}
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if encoder.Encode(value) != nil { // NaN and the infinities
		return fmt.Sprint(value)
	}
	return strings.TrimSpace(text.String())
}

func clip(text string) string {
	if len(text) > maxValueLength {
		return strings.ToValidUTF8(text[:maxValueLength], "") + "…"
	}
	return text
}

func count(n int) string { return humanize.Comma(int64(n)) }

func counted(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return count(n) + " " + many
}

func percent(part, whole float64) string {
	if whole == 0 {
		return "–"
	}
	return strconv.FormatFloat(100*part/whole, 'f', 0, 64) + "%"
}
