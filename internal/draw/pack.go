package draw

import (
	"cmp"
	"math"
	"slices"
)

const (
	packSteps   = 400
	goldenAngle = 2.399963229728653
)

// sunflower returns the i-th point of a spiral that fills the plane evenly, with
// an area of π for each point.
func sunflower(i int) point {
	sin, cos := math.Sincos(float64(i) * goldenAngle)
	return point{cos, sin}.times(math.Sqrt(float64(i) + 0.5))
}

// pack places discs at least gap apart, with linked ones near each other, in an
// area about aspect times as wide as tall. Discs start soft, so that they can pass
// through each other to their neighbours, and then harden.
func pack(discs []disc, links []link, gap, aspect float64) {
	var area float64
	for _, d := range discs {
		area += (d.radius + gap) * (d.radius + gap)
	}
	typical := math.Sqrt(area / float64(len(discs)))
	order := make([]int, len(discs))
	for i := range discs {
		order[i], discs[i].centre = i, sunflower(i).times(typical)
	}
	pulls := pullsOf(links, len(discs))
	// The pressure in the middle grows with the number of discs, and must not crush them.
	ease := min(1, 60/float64(len(discs)))
	for step := range packSteps {
		progress := float64(step) / packSteps
		heat := (1 - progress) * (1 - progress)
		attract(discs, pulls, 0.3*heat*math.Sqrt(ease))
		for i := range discs {
			// Large discs sink to the middle, and small ones gather around them.
			gravity := ease * (0.004 + 0.02*heat) * min(2, math.Sqrt(discs[i].radius/typical))
			discs[i].centre.x *= 1 - gravity/(aspect*aspect)
			discs[i].centre.y *= 1 - gravity
		}
		separate(discs, order, gap, 0.1+0.9*progress)
	}
	scale := math.Inf(1)
	for step := 0; step < packSteps && scale > 1; step++ {
		separate(discs, order, gap, 1)
		scale = 1
		eachOverlap(discs, order, gap/2, func(_, _ *disc, _ point, distance, wanted float64) { scale = max(scale, wanted/distance) })
	}
	// Whatever overlap is left goes by moving all apart in proportion.
	for i := range discs {
		discs[i].centre = discs[i].centre.times(scale)
	}
}

// pullsOf turns weights into pulls that add up to about 1 at each disc. Squaring
// lets a community's few strong ties outweigh its many weak ones.
func pullsOf(links []link, count int) []link {
	var heaviest float64
	for _, l := range links {
		heaviest = max(heaviest, l.weight)
	}
	pulls, totals := slices.Clone(links), make([]float64, count)
	for i := range pulls {
		l := &pulls[i]
		share := l.weight / heaviest
		l.weight = max(share*share, 1e-12)
		totals[l.a] += l.weight
		totals[l.b] += l.weight
	}
	for i := range pulls {
		pulls[i].weight /= math.Sqrt(totals[pulls[i].a] * totals[pulls[i].b])
	}
	return pulls
}

func attract(discs []disc, pulls []link, strength float64) {
	for _, l := range pulls {
		a, b := &discs[l.a], &discs[l.b]
		between := b.centre.minus(a.centre)
		if distance := math.Sqrt(between.squared()); distance > a.radius+b.radius {
			move(a, b, between.times(strength*l.weight*(1-(a.radius+b.radius)/distance)))
		}
	}
}

func separate(discs []disc, order []int, gap, strength float64) {
	eachOverlap(discs, order, gap, func(a, b *disc, between point, distance, wanted float64) {
		move(a, b, between.times(strength*(1-wanted/distance)))
	})
}

// move brings a and b closer by shift. The smaller one does more of the moving.
func move(a, b *disc, shift point) {
	share := b.radius / (a.radius + b.radius)
	a.centre, b.centre = a.centre.plus(shift.times(share)), b.centre.minus(shift.times(1-share))
}

// eachOverlap sweeps from left to right, so it meets only discs that are near in x.
func eachOverlap(discs []disc, order []int, gap float64, visit func(a, b *disc, between point, distance, wanted float64)) {
	left := func(i int) float64 { return discs[i].centre.x - discs[i].radius }
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(left(i), left(j)) })
	for n, i := range order {
		a := &discs[i]
		for _, j := range order[n+1:] {
			if left(j) > a.centre.x+a.radius+gap {
				break
			}
			b := &discs[j]
			between, wanted := b.centre.minus(a.centre), a.radius+b.radius+gap
			if between.squared() == 0 {
				between = sunflower(j).times(1e-3)
			}
			if between.squared() < wanted*wanted {
				visit(a, b, between, math.Sqrt(between.squared()), wanted)
			}
		}
	}
}
