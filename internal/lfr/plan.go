package lfr

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// powerLaw has a density in proportion to x^−exponent between low and high.
type powerLaw struct{ low, high, exponent float64 }

// integral returns ∫ x^(power−1) dx from low to high.
func (p powerLaw) integral(power float64) float64 {
	if math.Abs(power) < 1e-9 {
		return math.Log(p.high / p.low)
	}
	return (math.Pow(p.high, power) - math.Pow(p.low, power)) / power
}

func (p powerLaw) mean() float64 {
	if p.high-p.low < 1e-6 {
		return p.low
	}
	return p.integral(2-p.exponent) / p.integral(1-p.exponent)
}

func (p powerLaw) quantile(share float64) float64 {
	power := 1 - p.exponent
	if math.Abs(power) < 1e-9 {
		return p.low * math.Pow(p.high/p.low, share)
	}
	x := math.Pow((1-share)*math.Pow(p.low, power)+share*math.Pow(p.high, power), 1/power)
	return min(max(x, p.low), p.high)
}

// roundFairly rounds x up or down so that the mean is x.
func roundFairly(x float64, random *rand.Rand) int { return int(x + random.Float64()) }

// drawDegrees returns each node's number of edges inside and outside its
// community. The degrees are dealt out in random order, which shuffles the ids.
func drawDegrees(o Options, random *rand.Rand) (inner, outer []int) {
	law := powerLaw{high: float64(o.MaxDegree), exponent: o.DegreeExponent}
	for low, high := 1.0, o.MeanDegree; ; {
		if law.low = (low + high) / 2; high-low < 1e-7 {
			break
		}
		if law.mean() < o.MeanDegree {
			low = law.low
		} else {
			high = law.low
		}
	}
	inner, outer = make([]int, o.Nodes), make([]int, o.Nodes)
	for rank, node := range random.Perm(o.Nodes) {
		// One draw from each of Nodes equal strata keeps the mean close.
		share := (float64(rank) + random.Float64()) / float64(o.Nodes)
		degree := min(roundFairly(law.quantile(share), random), o.MaxDegree)
		inner[node] = min(roundFairly((1-o.Mixing)*float64(degree), random), degree, o.MaxSize-1)
		outer[node] = degree - inner[node]
	}
	return inner, outer
}

// drawSizes returns community sizes, largest first, that sum to o.Nodes and give
// every node a community larger than its inner degree.
func drawSizes(ctx context.Context, o Options, inner []int, random *rand.Rand) ([]int, error) {
	const attempts = 100
	demand := make([]int, slices.Max(inner)+1)
	for _, degree := range inner {
		demand[degree]++
	}
	for range attempts {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		sizes, ok := makeRoom(ctx, o, splitNodes(o, random), demand, random)
		if ok && (len(sizes) > 1 || o.Mixing == 0) {
			return sizes, nil
		}
	}
	return nil, fmt.Errorf("%w: found no split of %d nodes into several communities of %d to %d that holds inner degrees up to %d",
		ErrImpossible, o.Nodes, o.MinSize, o.MaxSize, len(demand)-1)
}

// splitNodes draws sizes until they cover the nodes, then trims them to fit.
func splitNodes(o Options, random *rand.Rand) []int {
	law := powerLaw{float64(o.MinSize), float64(o.MaxSize), o.SizeExponent}
	var sizes []int
	total := 0
	for total < o.Nodes && len(sizes) < o.Nodes/o.MinSize {
		size := min(roundFairly(law.quantile(random.Float64()), random), o.MaxSize)
		sizes = append(sizes, size)
		total += size
	}
	for total != o.Nodes {
		step, i := cmp.Compare(o.Nodes, total), random.IntN(len(sizes))
		if size := sizes[i] + step; size >= o.MinSize && size <= o.MaxSize {
			sizes[i] = size
			total += step
		}
	}
	return sizes
}

// makeRoom dissolves the smallest communities in favour of larger ones, for as
// long as the nodes of some inner degree lack seats.
func makeRoom(ctx context.Context, o Options, sizes, demand []int, random *rand.Rand) ([]int, bool) {
	for ctx.Err() == nil {
		slices.SortFunc(sizes, func(a, b int) int { return b - a })
		degree, tooSmall := findShortage(sizes, demand)
		if degree < 0 {
			return sizes, true
		}
		spare := sizes[len(sizes)-1]
		if sizes = sizes[:len(sizes)-1]; len(sizes)*o.MaxSize < o.Nodes {
			break
		}
		if tooSmall < len(sizes) {
			gift := min(spare, degree+1-sizes[tooSmall])
			sizes[tooSmall] += gift
			spare -= gift
		}
		for spare > 0 {
			if i := random.IntN(len(sizes)); sizes[i] < o.MaxSize {
				sizes[i]++
				spare--
			}
		}
	}
	return nil, false
}

// findShortage returns the highest inner degree whose nodes lack seats, or -1,
// and the first of the communities that are too small for them.
func findShortage(sizes, demand []int) (degree, tooSmall int) {
	free := 0
	for degree = len(demand) - 1; degree >= 0; degree-- {
		for ; tooSmall < len(sizes) && sizes[tooSmall] > degree; tooSmall++ {
			free += sizes[tooSmall]
		}
		if free -= demand[degree]; free < 0 {
			break
		}
	}
	return degree, tooSmall
}

// seatNodes gives each node, highest inner degree first, a random free seat in a
// community that is large enough.
func seatNodes(inner, sizes []int, random *rand.Rand) []uint32 {
	byDegree := make([][]uint32, slices.Max(inner)+1)
	for node, degree := range inner {
		byDegree[degree] = append(byDegree[degree], uint32(node))
	}
	groups := make([]uint32, len(inner))
	var seats []uint32
	opened := 0
	for degree, nodes := range slices.Backward(byDegree) {
		for ; opened < len(sizes) && sizes[opened] > degree; opened++ {
			for range sizes[opened] {
				seats = append(seats, uint32(opened))
			}
		}
		for _, node := range nodes {
			i, last := random.IntN(len(seats)), len(seats)-1
			groups[node], seats[i] = seats[i], seats[last]
			seats = seats[:last]
		}
	}
	return groups
}
