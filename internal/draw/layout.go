package draw

import (
	"cmp"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
)

const (
	// seatSize is the radius of the area that a node has to itself.
	seatSize = 24.0
	// nodeStretch widens a picture of nodes, since names are wider than tall.
	nodeStretch = 1.45
	groupGap    = 34.0
	// outwardPull is how much an edge between groups counts when nodes are seated.
	outwardPull = 0.25
	seatPasses  = 30
	seatTries   = 24
)

// layOutGroups gives each group a disc, and each of its marks a seat in it.
func (p *Picture) layOutGroups() {
	discs := make([]disc, len(p.groups))
	for i, g := range p.groups {
		discs[i].radius = seatSize * (math.Sqrt(float64(len(g.marks))) + 0.6)
	}
	pack(discs, sumLinks(p.links, func(m int) int { return p.marks[m].group }), groupGap, 0.9)
	for i := range p.groups {
		p.groups[i].disc = discs[i]
		p.seat(&p.groups[i], 0, seatSize)
	}
	p.finishNodes()
}

// layOutRings seats the first group in the middle, and the second around it.
func (p *Picture) layOutRings() {
	const roomySeat = 1.4 * seatSize
	inner := &p.groups[0]
	inner.radius = roomySeat * (math.Sqrt(float64(len(inner.marks))) + 0.6)
	p.seat(inner, 0, roomySeat)
	if len(p.groups) > 1 {
		hole := (inner.radius + groupGap) / roomySeat
		p.seat(&p.groups[1], int(hole*hole), roomySeat)
	}
	p.finishNodes()
}

// sumLinks adds up the links between different sets of marks, in a fixed order.
func sumLinks(between []link, setOf func(mark int) int) []link {
	weights := map[[2]int]float64{}
	for _, l := range between {
		if a, b := setOf(l.a), setOf(l.b); a != b {
			weights[[2]int{min(a, b), max(a, b)}] += l.weight
		}
	}
	links := make([]link, 0, len(weights))
	for _, pair := range slices.SortedFunc(maps.Keys(weights), func(a, b [2]int) int { return cmp.Or(a[0]-b[0], a[1]-b[1]) }) {
		links = append(links, link{pair[0], pair[1], weights[pair]})
	}
	return links
}

// seat puts a group's marks on a spiral, from its given point outwards.
func (p *Picture) seat(g *group, first int, size float64) {
	for i, m := range g.marks {
		if p.marks[m].at = g.centre; first > 0 || len(g.marks) > 1 {
			p.marks[m].at = g.centre.plus(sunflower(first + i).times(size))
		}
	}
}

func (p *Picture) finishNodes() {
	p.shortenLinks()
	var heaviest float64
	for _, m := range p.marks {
		heaviest = max(heaviest, m.weight)
	}
	// A large picture is seen from afar, so its nodes fill more of their seats.
	smallest := min(11, 4.5+float64(len(p.marks))/200)
	for i := range p.marks {
		m := &p.marks[i]
		m.at.x *= nodeStretch
		if m.radius = smallest; heaviest > 0 && m.style != outside {
			m.radius += 6 * math.Sqrt(m.weight/heaviest)
		}
	}
	for i := range p.groups {
		p.groups[i].centre.x *= nodeStretch
		p.groups[i].stretch = nodeStretch
	}
	p.finish()
}

// shortenLinks swaps seats within each group while that lowers the sum of the
// squared lengths of the links. Marks only ever swap, so they never overlap.
func (p *Picture) shortenLinks() {
	neighbours := make([][]int, len(p.marks))
	for _, l := range p.links {
		neighbours[l.a], neighbours[l.b] = append(neighbours[l.a], l.b), append(neighbours[l.b], l.a)
	}
	// gain is what moving a to b's seat saves on the links of a.
	gain := func(a, b int) (saved float64) {
		for _, n := range neighbours[a] {
			if n == b {
				continue
			}
			change := p.marks[a].at.minus(p.marks[n].at).squared() - p.marks[b].at.minus(p.marks[n].at).squared()
			if p.marks[n].group != p.marks[a].group {
				change *= outwardPull
			}
			saved += change
		}
		return saved
	}
	random := rand.New(rand.NewPCG(1, 1))
	for range seatPasses {
		for a := range p.marks {
			mates := p.groups[p.marks[a].group].marks
			for range min(seatTries, len(mates)) {
				if b := mates[random.IntN(len(mates))]; gain(a, b)+gain(b, a) > 0 {
					p.marks[a].at, p.marks[b].at = p.marks[b].at, p.marks[a].at
				}
			}
		}
	}
}

func (p *Picture) finish() {
	const margin = 20
	p.frame = boxAround(point{}, 1, 1)
	for _, g := range slices.Concat(p.groups, p.regions) {
		p.frame = p.frame.union(boxAround(g.centre, g.radius*g.stretch+margin, g.radius+margin))
	}
	for _, m := range p.marks {
		p.frame = p.frame.union(boxAround(m.at, m.radius+2*margin, m.radius+1.5*margin))
	}
	// A small graph gets room around it, rather than being blown up.
	p.frame = p.frame.union(boxAround(p.frame.centre(), 360, 180))
	p.frame = boxAround(p.frame.centre(), 0.51*p.frame.size().x, 0.51*p.frame.size().y)
	p.fontSize = max(11, p.frame.size().x/105, p.frame.size().y/75)
	if p.regions == nil {
		colourApart(p.groups)
	} else {
		colourApart(p.regions)
		for i, m := range p.marks {
			p.groups[i].colour = p.regions[m.region].colour
		}
	}
	p.placeNames()
}

// palette is Paul Tol's "muted" scheme, whose colours stay apart for colour-blind
// readers.
var palette = []string{"#332288", "#cc6677", "#44aa99", "#ddcc77", "#882255", "#88ccee", "#117733", "#aa4499", "#999933"}

const fadedColour = "#999999"

// isDark reports whether white text reads better on a colour than black does.
func isDark(colour string) bool {
	rgb, _ := strconv.ParseUint(colour[1:], 16, 24)
	return 299*(rgb>>16)+587*(rgb>>8&0xff)+114*(rgb&0xff) < 120_000
}

// colourApart gives each group the colour that is otherwise farthest from it.
func colourApart(groups []group) {
	users := make([][]disc, len(palette))
	for i := range groups {
		g := &groups[i]
		if g.colour = fadedColour; g.faded {
			continue
		}
		best, farthest := 0, math.Inf(-1)
		for c := range palette {
			nearest := math.Inf(1)
			for _, other := range users[c] {
				nearest = min(nearest, math.Sqrt(other.centre.minus(g.centre).squared())-other.radius)
			}
			if nearest > farthest {
				best, farthest = c, nearest
			}
		}
		g.colour, users[best] = palette[best], append(users[best], g.disc)
	}
}
