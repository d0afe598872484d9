package draw

import (
	"cmp"
	"math"
	"slices"

	"github.com/mattn/go-runewidth"

	"github.com/kithdb/kith/internal/safetext"
)

const (
	// zoomStep is the zoom from one level of names to the next.
	zoomStep   = 1.5
	zoomLevels = 9
	// nameWidth is the most characters of a name that are drawn.
	nameWidth = 24
	// letterWidth is the mean width of a character, in units of the font's size.
	letterWidth = 0.56
)

func shortName(name string) string {
	return (&runewidth.Condition{}).Truncate(safetext.Terminal(name), nameWidth, "…")
}

func textWidth(text string) float64 {
	return letterWidth * float64((&runewidth.Condition{}).StringWidth(text))
}

// nameAt is where a mark's name hangs from: below a node, and inside a community.
func (p *Picture) nameAt(m *mark) point {
	if p.overview {
		return m.at
	}
	return point{m.at.x, m.at.y + m.radius}
}

// placeNames finds the level of zoom from which each name is shown. Names keep
// their size on the screen, so zooming in makes room. The most notable go first.
func (p *Picture) placeNames() {
	order, widths := make([]int, len(p.marks)), make([]float64, len(p.marks))
	for i := range p.marks {
		order[i], widths[i], p.marks[i].level = i, textWidth(shortName(p.marks[i].name)), zoomLevels
	}
	rank := map[style]int{start: -2, bridge: -1, outside: 1}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(rank[p.marks[a].style]-rank[p.marks[b].style], cmp.Compare(p.marks[b].weight, p.marks[a].weight))
	})
	var shown []int
	for level := range zoomLevels {
		size := p.fontSize / math.Pow(zoomStep, float64(level))
		// Where names are large beside the marks, they keep their distance, or they would hide the picture.
		air := max(0, size-0.7*seatSize) * 4
		extent := func(i int) box {
			return boxAround(p.nameAt(&p.marks[i]), widths[i]*size/2+air, 0.55*size+air)
		}
		for _, i := range order {
			own := extent(i)
			if p.marks[i].level < level || p.overview && widths[i]*size > 1.75*p.marks[i].radius ||
				slices.ContainsFunc(shown, func(j int) bool { return own.overlaps(extent(j)) }) {
				continue
			}
			p.marks[i].level, shown = level, append(shown, i)
		}
	}
}
