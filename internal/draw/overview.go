package draw

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/kithdb/kith/algo"
)

// What an overview holds at most.
const (
	maxCommunities = 6000
	// linksEach is how many of its heaviest ties each community keeps.
	linksEach = 3
	// keyBudget is the bytes of keys that a page holds for searching.
	keyBudget = 3 << 20
)

// member is a node with its weight inside its community.
type member struct {
	id     algo.NodeID
	within float64
}

// overviewOf draws the largest communities, joined by the weight between them.
func overviewOf(ctx context.Context, g Graph, l Labelling) (*Picture, error) {
	drawn := l.Communities[:min(len(l.Communities), maxCommunities)]
	p := &Picture{Title: l.Title, overview: true,
		Summary: " Each circle is a community, with an area by its size and the key of its best-connected member."}
	markOf := marksOfMembers(drawn)
	var between []link
	ranked, ties := make([][]member, len(drawn)), make([]float64, len(drawn))
	for i, c := range drawn {
		members, total, err := survey(ctx, g, c, markOf, ties)
		if err != nil {
			return nil, err
		}
		for other := i + 1; other < len(ties); other++ {
			if ties[other] > 0 {
				between = append(between, link{i, other, ties[other]})
			}
		}
		ranked[i] = members
		p.groups = append(p.groups, group{name: c.name(), size: len(c.Members), marks: []int{i}})
		p.marks = append(p.marks, mark{name: g.Key(members[0].id), group: i, weight: float64(len(members)), details: [][2]string{
			{"in", c.name()}, {"members", count(len(members))}, {"weight inside it", percent(ties[i], total)},
			{"best connected", bestConnected(g, members)}, {"most tied to", mostTied(drawn, ties, i)},
		}})
	}
	p.omitCommunities(l.Communities[len(drawn):])
	if len(drawn) >= regionsFrom {
		if err := p.findRegions(ctx, between); err != nil {
			return nil, err
		}
		p.Summary += " Closely tied communities share a region and its colour."
	}
	if p.links = strongest(between, len(drawn)); len(p.links) < len(between) {
		p.omit("Lines show the %d heaviest ties of each community: %s of %s.", linksEach, count(len(p.links)), count(len(between)))
	}
	if len(p.regionLinks) > 0 {
		p.omit("Ties between regions are summed into bands, the %d heaviest for each region.", linksEach)
	}
	p.holdKeys(g, ranked)
	p.layOutOverview()
	return p, ctx.Err()
}

// marksOfMembers maps a node's id to its community's place, plus one.
func marksOfMembers(communities []Community) []uint16 {
	var markOf []uint16
	for i, c := range communities {
		for _, id := range c.Members {
			if missing := int(id) + 1 - len(markOf); missing > 0 {
				markOf = append(markOf, make([]uint16, missing)...)
			}
			markOf[id] = uint16(i + 1)
		}
	}
	return markOf
}

// survey returns a community's members, best connected first, and its weight in
// all. It fills ties with the weight into each drawn community.
func survey(ctx context.Context, g Graph, c Community, markOf []uint16, ties []float64) (members []member, total float64, err error) {
	members = make([]member, len(c.Members))
	clear(ties)
	var arcs []algo.Arc
	for i, id := range c.Members {
		if arcs, err = g.Neighbors(ctx, id, arcs[:0]); err != nil {
			return nil, 0, err
		}
		members[i].id = id
		for _, arc := range arcs {
			if total += arc.Weight; int(arc.To) >= len(markOf) || markOf[arc.To] == 0 {
				continue
			}
			if ties[markOf[arc.To]-1] += arc.Weight; markOf[arc.To] == markOf[id] {
				members[i].within += arc.Weight
			}
		}
	}
	slices.SortFunc(members, func(a, b member) int { return cmp.Or(cmp.Compare(b.within, a.within), cmp.Compare(a.id, b.id)) })
	return members, total, ctx.Err()
}

func bestConnected(g Graph, members []member) string {
	var keys []string
	for _, m := range members[:min(len(members), 5)] {
		keys = append(keys, shortName(g.Key(m.id)))
	}
	return strings.Join(keys, ", ")
}

func mostTied(communities []Community, ties []float64, own int) string {
	best := -1
	for i, weight := range ties {
		if i != own && weight > 0 && (best < 0 || weight > ties[best]) {
			best = i
		}
	}
	if best < 0 {
		return "none of those drawn"
	}
	return communities[best].name() + ", by a weight of " + strconv.FormatFloat(ties[best], 'g', 6, 64)
}

func (p *Picture) omitCommunities(rest []Community) {
	nodes := 0
	for _, c := range rest {
		nodes += len(c.Members)
	}
	if len(rest) > 0 {
		p.omit("Left out: %s of up to %s, with %s in all.", counted(len(rest), "smaller community", "smaller communities"),
			counted(len(rest[0].Members), "member", "members"), counted(nodes, "node", "nodes"))
	}
}

// strongest sorts links, and returns those that are among the heaviest of either end.
func strongest(links []link, ends int) (kept []link) {
	slices.SortFunc(links, func(x, y link) int { return cmp.Or(cmp.Compare(y.weight, x.weight), x.a-y.a, x.b-y.b) })
	seen := make([]int, ends)
	for _, l := range links {
		if seen[l.a] < linksEach || seen[l.b] < linksEach {
			kept = append(kept, l)
		}
		seen[l.a]++
		seen[l.b]++
	}
	return kept
}

// holdKeys takes keys from each community in turn, until the budget is spent.
func (p *Picture) holdKeys(g Graph, ranked [][]member) {
	held, total, spent := 0, 0, 0
	for _, members := range ranked {
		total += len(members)
	}
	for rank := 0; held < total && spent < keyBudget; rank++ {
		for i := 0; i < len(ranked) && rank < len(ranked[i]); i++ {
			key := g.Key(ranked[i][rank].id)
			p.marks[i].members = append(p.marks[i].members, key)
			held, spent = held+1, spent+len(key)+len(`"",`)
		}
	}
	if held < total {
		p.omit("Search finds the %s best-connected of the %s members of these communities.", count(held), count(total))
	}
}
