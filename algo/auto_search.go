package algo

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"
)

const (
	// leastEvidence rules out a partition that is twenty times less likely than none.
	leastEvidence = -3
	// mostShare is the share of the volume above which a community has swallowed
	// the graph.
	mostShare = 0.8
	// resolutionStep is the finest step of the search.
	resolutionStep   = math.Sqrt2
	lowestResolution = 0.1
	// plateau is the relative difference in evidence below which a finer search
	// between two resolutions is not worth its time.
	plateau = 0.002
	headway = 0.01
	// mostTrials ends a search that is still making headway.
	mostTrials = 16
)

// effort bounds the work of the search.
type effort struct {
	// trials is the most resolutions to try, unless each further one adds more than
	// the share headway to the evidence.
	trials int
	// sketches replaces a trial's two iterations of Leiden with a sketch.
	sketches bool
	// polishes is the most further iterations for the best, which end when the
	// evidence rises by less than the share leastRise.
	polishes  int
	leastRise float64
	rewires   bool
}

var (
	thorough = effort{trials: 12, polishes: 10, leastRise: plateau, rewires: true}
	brisk    = effort{trials: 6, sketches: true, polishes: 8, leastRise: 0.03}
)

type resolutionSearch struct {
	*climber
	model  plantedModel
	effort effort
	// trials is sorted by resolution.
	trials []*trial
	// ground is where the last sketch's single moves ended.
	ground trial
}

func (s *resolutionSearch) search(ctx context.Context, progress meter) error {
	try := s.solve
	if s.effort.sketches {
		try = s.sketch
	}
	for at := 1.0; at > 0; at = rounded(s.next()) {
		t, err := try(ctx, at, progress.take(0.4))
		if err != nil {
			return err
		}
		rising := len(s.trials) > 0 && t.outstrips(s.trials[bestTrial(s.trials)])
		s.trials = append(s.trials, t)
		slices.SortFunc(s.trials, func(a, b *trial) int { return cmp.Compare(a.at, b.at) })
		if len(s.trials) >= s.effort.trials && !rising || len(s.trials) == mostTrials {
			break
		}
	}
	return nil
}

// bestTrial returns the index of the trial with most evidence, the lowest on a tie.
func bestTrial(trials []*trial) int {
	best := 0
	for i, t := range trials {
		if t.beats(trials[best]) {
			best = i
		}
	}
	return best
}

// next returns the resolution to try next, or 0.
func (s *resolutionSearch) next() float64 {
	i, last := bestTrial(s.trials), len(s.trials)-1
	bottom, best, top := s.trials[0], s.trials[i], s.trials[last]
	switch {
	case top.resolution == 0 && last == 0:
		return 0
	case i == last && (i == 0 || !best.level(s.trials[i-1], plateau)):
		return max(top.resolution, top.at*resolutionStep)
	case top.tenable() && top.level(best, plateau) && top.at < 1.2*top.resolution:
		// Merged pairs of tight groups can agree with their own estimate, and come
		// apart only above it.
		return max(top.resolution, top.at*resolutionStep)
	case !best.tenable() && bottom.at < 1 && top.resolution > top.at*resolutionStep:
		// Small, weak communities show only near their own resolution.
		return top.resolution
	case (i == 0 || !best.tenable() && bottom.at == 1) && bottom.at/resolutionStep > lowestResolution:
		return bottom.at / resolutionStep
	}
	return s.narrow(i)
}

// narrow returns the middle of the wider gap beside the i-th trial, or 0 if
// both are narrow or the trial is on a plateau.
func (s *resolutionSearch) narrow(i int) float64 {
	best, widest, middle := s.trials[i], 1.1*resolutionStep, 0.0
	for _, other := range s.trials[max(i-1, 0):min(i+2, len(s.trials))] {
		if other != best && best.level(other, plateau) {
			return 0
		}
		if gap := max(other.at/best.at, best.at/other.at); gap > widest {
			widest, middle = gap, math.Sqrt(other.at*best.at)
		}
	}
	return middle
}

// choice returns the trial to keep. Of equally good ones it takes that nearest to
// its own planted resolution.
func (s *resolutionSearch) choice() *trial {
	trials := s.trials
	if !trials[bestTrial(trials)].tenable() {
		// Without evidence the coarsest partition is always the least bad.
		trials = trials[s.first():]
	}
	best := trials[bestTrial(trials)]
	distance := func(t *trial) float64 { return math.Abs(math.Log(t.at / t.resolution)) }
	for _, t := range trials {
		if t.level(best, tieMargin) && distance(t) < distance(best) {
			best = t
		}
	}
	return best
}

// first returns the index of the trial at resolution 1.
func (s *resolutionSearch) first() int {
	return slices.IndexFunc(s.trials, func(t *trial) bool { return t.at == 1 })
}

// structured reports whether the graph has more structure than chance.
func (s *resolutionSearch) structured(ctx context.Context, chosen *trial, run Run) (bool, error) {
	isRegion := 2*s.graph.totals.Pairs != int64(len(s.graph.to))
	if chosen.tenable() || !s.effort.rewires || isRegion || chosen.resolution == 0 {
		return chosen.tenable(), nil
	}
	return beatsRewiring(ctx, s.graph, s.trials[s.first()].labels, run)
}

// rounded keeps three digits, which reads well and drops the rounding errors that
// depend on the unit of the weights.
func rounded(x float64) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 2, 64), 64)
	return short
}
