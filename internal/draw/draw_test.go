package draw

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/store"
)

// testGraph names its nodes n0, n1 and so on, unless they have a record.
type testGraph struct {
	*algo.Packed
	records map[algo.NodeID]store.Node
}

func (g testGraph) Key(id algo.NodeID) string { return g.Node(id).Key }

func (g testGraph) Node(id algo.NodeID) store.Node {
	if node, has := g.records[id]; has {
		return node
	}
	return store.Node{Key: "n" + strconv.Itoa(int(id))}
}

// cliques returns cliques of the given sizes, the last node of each joined to the
// first of the next, and labelled as such.
func cliques(t *testing.T, sizes ...int) (testGraph, Labelling) {
	t.Helper()
	var edges []algo.Edge
	var next algo.NodeID
	l := Labelling{Title: "Cliques"}
	for i, size := range sizes {
		c := Community{ID: int64(i + 1)}
		if i > 0 {
			edges = append(edges, algo.Edge{From: next - 1, To: next, Weight: 1})
		}
		for range size {
			for _, other := range c.Members {
				edges = append(edges, algo.Edge{From: other, To: next, Weight: 1})
			}
			c.Members, next = append(c.Members, next), next+1
		}
		l.Communities = append(l.Communities, c)
	}
	packed, err := algo.NewPacked(int(next), edges)
	if err != nil {
		t.Fatal(err)
	}
	return testGraph{packed, map[algo.NodeID]store.Node{}}, l
}

func drawn(t *testing.T, g Graph, l Labelling, maxNodes int) *Picture {
	t.Helper()
	p, err := OfLabelling(t.Context(), g, l, maxNodes)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func distance(a, b point) float64 { return math.Sqrt(a.minus(b).squared()) }

func checkApart(t *testing.T, p *Picture) {
	t.Helper()
	for i, a := range p.marks {
		if !p.frame.overlaps(boxAround(a.at, 0, 0)) {
			t.Fatalf("%s at %v lies outside the frame %v", a.name, a.at, p.frame)
		}
		for _, b := range p.marks[:i] {
			if distance(a.at, b.at) < a.radius+b.radius {
				t.Fatalf("%s and %s overlap", a.name, b.name)
			}
		}
	}
}

func styled(p *Picture, s style) (names []string) {
	for _, m := range p.marks {
		if m.style == s {
			names = append(names, m.name)
		}
	}
	return names
}

func TestNodesLieInTheirOwnCommunityOnly(t *testing.T) {
	g, l := cliques(t, 40, 20, 20, 9, 8, 7, 6, 5, 5, 5, 4, 3, 2, 1, 1)
	p := drawn(t, g, l, DefaultMaxNodes)
	checkApart(t, p)
	for _, m := range p.marks {
		for i, group := range p.groups {
			offset := m.at.minus(group.centre)
			if inside := math.Hypot(offset.x/group.stretch, offset.y) < group.radius; inside != (i == m.group) {
				t.Errorf("%s of group %d: inside group %d is %v", m.name, m.group, i, inside)
			}
		}
	}
}

func TestLinkedCommunitiesLieClose(t *testing.T) {
	g, l := cliques(t, slices.Repeat([]int{5}, 30)...)
	p := drawn(t, g, l, DefaultMaxNodes)
	var linked, all float64
	for i, a := range p.groups[1:] {
		linked += distance(a.centre, p.groups[i].centre) / 29
		for _, b := range p.groups[:i+1] {
			all += distance(a.centre, b.centre) / (30 * 29 / 2)
		}
	}
	if linked > all/2 {
		t.Errorf("linked communities are %.0f apart on average, and all are %.0f", linked, all)
	}
}

// The ends of the triangle have two neighbours inside and one outside; those of the
// cliques of five have four inside.
func TestBridgesAndOutliers(t *testing.T) {
	g, l := cliques(t, 5, 5, 3, 1)
	p := drawn(t, g, l, DefaultMaxNodes)
	if got := [][]string{styled(p, bridge), styled(p, outlier)}; !slices.Equal(got[0], []string{"n10", "n12"}) || !slices.Equal(got[1], []string{"n13"}) {
		t.Errorf("bridges and outliers = %v", got)
	}
	l.Marks = func(id algo.NodeID) (bool, bool) { return id == 1, id == 2 }
	p = drawn(t, g, l, DefaultMaxNodes)
	if got := slices.Concat(styled(p, bridge), styled(p, outlier)); !slices.Equal(got, []string{"n1", "n2"}) {
		t.Errorf("the method's marks = %v", got)
	}
}

func TestOverviewSaysWhatItLeftOut(t *testing.T) {
	if testing.Short() {
		t.Skip("it lays out the largest overview")
	}
	g, l := cliques(t, slices.Concat([]int{12}, slices.Repeat([]int{3}, maxCommunities+9))...)
	p := drawn(t, g, l, 100)
	checkApart(t, p)
	if want := "Left out: 10 smaller communities of up to 3 members, with 30 nodes in all."; len(p.marks) != maxCommunities || p.Omissions[0] != want {
		t.Errorf("%d marks, and omissions %q", len(p.marks), p.Omissions)
	}
	if ratio := p.marks[0].radius / p.marks[1].radius; math.Abs(ratio-2) > 1e-9 || len(p.links) != maxCommunities-1 {
		t.Errorf("four times the members gave %v times the radius; %d links", ratio, len(p.links))
	}
}

// The communities are single nodes: two cliques joined by one edge, and three that
// have no edge.
func TestRegionsHoldTiedCommunities(t *testing.T) {
	const half = regionsFrom / 2
	var edges []algo.Edge
	var l Labelling
	for a := range algo.NodeID(2*half + 3) {
		l.Communities = append(l.Communities, Community{ID: int64(a), Members: []algo.NodeID{a}})
		for b := a / half * half; b < a && a < 2*half; b++ {
			edges = append(edges, algo.Edge{From: a, To: b, Weight: 1})
		}
	}
	packed, err := algo.NewPacked(len(l.Communities), append(edges, algo.Edge{From: 0, To: half, Weight: 2}))
	if err != nil {
		t.Fatal(err)
	}
	p := drawn(t, testGraph{Packed: packed}, l, 1)
	checkApart(t, p)
	if len(p.regions) != 3 || !p.regions[2].faded || !slices.Equal(p.regionLinks, []link{{0, 1, 2}}) {
		t.Fatalf("%d regions, joined by %v", len(p.regions), p.regionLinks)
	}
	for i, m := range p.marks {
		for r, region := range p.regions {
			if inside := distance(m.at, region.centre)+m.radius < region.radius; inside != (r == i/half) {
				t.Errorf("%s: inside region %d is %v", m.name, r, inside)
			}
		}
	}
}

func TestLocal(t *testing.T) {
	g, l := cliques(t, 5, 5, 5)
	local := Local{Starts: []algo.NodeID{7}, Members: l.Communities[1].Members, Method: "lwp"}
	p, err := OfLocal(t.Context(), g, local, DefaultMaxNodes)
	if err != nil {
		t.Fatal(err)
	}
	checkApart(t, p)
	if got := slices.Concat(styled(p, start), styled(p, outside)); !slices.Equal(got, []string{"n7", "n4", "n10"}) || len(p.links) != 12 {
		t.Errorf("start and outside = %v, with %d links", got, len(p.links))
	}
	for _, m := range p.marks {
		if within := math.Hypot(m.at.x/nodeStretch, m.at.y) < p.groups[0].radius; within == (m.style == outside) {
			t.Errorf("%s is on the wrong side of the border", m.name)
		}
	}
	if p, _ = OfLocal(t.Context(), g, local, 3); !slices.Contains(p.Omissions, "Left out: 2 members.") {
		t.Errorf("omissions = %q", p.Omissions)
	}
}

const hostile = `</script><img src=x onerror="document.title='run'">&]]>`

func hostileGraph(t *testing.T) (testGraph, Labelling) {
	g, l := cliques(t, 6, 5, 4)
	g.records[0] = store.Node{Key: hostile, Labels: []string{hostile}, Properties: map[string]any{hostile: hostile, "nan": math.NaN()}}
	g.records[1] = store.Node{Key: "<b>\x1b\x00\ufffe"}
	l.Title = hostile
	return g, l
}

func TestOutputIsWellFormedAndRepeatable(t *testing.T) {
	g, l := hostileGraph(t)
	empty, none := cliques(t)
	lone, one := cliques(t, 1)
	for _, build := range []func() *Picture{
		func() *Picture { return drawn(t, g, l, 100) }, func() *Picture { return drawn(t, g, l, 1) },
		func() *Picture { return drawn(t, empty, none, 100) }, func() *Picture { return drawn(t, lone, one, 100) },
	} {
		var svg, page [2]bytes.Buffer
		for i := range 2 {
			if p := build(); errors.Join(p.WriteSVG(&svg[i]), p.WriteHTML(&page[i])) != nil {
				t.Fatal("writing failed")
			}
		}
		if svg[0].String() != svg[1].String() || page[0].String() != page[1].String() {
			t.Error("two drawings of one graph differ")
		}
		if text := svg[0].String() + page[0].String(); strings.Contains(text, "<img") || strings.Contains(text, "<b>") || strings.Contains(svg[0].String(), "NaN") {
			t.Errorf("markup or NaN got through:\n%s", text)
		}
		for decoder := xml.NewDecoder(&svg[0]); ; {
			if _, err := decoder.Token(); errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				t.Fatal(err)
			}
		}
	}
}
