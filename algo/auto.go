package algo

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"
)

// AutoOptions are the settings of Auto. There are none yet.
type AutoOptions struct{}

// Auto partitions g by Leiden at the resolution that the graph supports best.
//
// Each resolution that it tries gives a partition, which is scored by its evidence:
// the log-likelihood of a degree-corrected planted partition with one rate a
// community, less the cost of describing the partition. The search starts at 1,
// goes up by Newman's estimate γ = (ωin − ωout)/(ln ωin − ln ωout) or down by
// steps while the evidence rises, and then narrows in on the best. If no partition
// has evidence, Auto returns that of resolution 1 with a note. It costs up to seven
// iterations of Leiden on a large graph, where Leiden's default is two.
//
// Fitted reports "resolution" and, unless there is that note, Newman's estimate
// for the result as "planted_resolution".
//
// Reference: Newman 2016, doi:10.1103/PhysRevE.94.052315.
func Auto(ctx context.Context, g Graph, _ AutoOptions, run Run) (*Partition, error) {
	p, err := Pack(ctx, g, run.Threads)
	if err != nil {
		return nil, err
	}
	s := &resolutionSearch{climber: newClimber(p, true, run), model: newPlantedModel(p, run.Threads)}
	progress := meterFor(run)
	if err := s.search(ctx, progress.take(0.85)); err != nil {
		return nil, err
	}
	chosen, structured := s.choice()
	if err := s.improve(ctx, chosen, progress); err != nil {
		return nil, err
	}
	result := s.partition(chosen.labels, chosen.count, chosen.at)
	switch {
	case !structured && len(p.to) > 0:
		result.Notes = []string{"This graph shows no more community structure than a random graph " +
			"with the same degrees would, so its communities may mean nothing."}
	case chosen.resolution > 0:
		result.Fitted[fittedPlanted] = rounded(chosen.resolution)
	}
	progress.at(1)
	return result, nil
}

const (
	fittedPlanted = "planted_resolution"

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
)

// trial is the partition at one resolution.
type trial struct {
	at     float64
	labels []uint32
	count  int
	plantedFit
}

func (t *trial) tenable() bool { return t.evidence > leastEvidence && t.largest < 1-tieMargin }

// level reports whether two trials' evidence differs by less than a share of it.
func (t *trial) level(other *trial, share float64) bool {
	return math.Abs(t.evidence-other.evidence) <= share*(1+math.Abs(t.evidence))
}

type resolutionSearch struct {
	*climber
	model plantedModel
	// trials is sorted by resolution.
	trials []*trial
}

func (s *resolutionSearch) search(ctx context.Context, progress meter) error {
	budget, climbs := 12, 2
	if isLarge(s.model.src.nodes, s.model.src.arcs) {
		budget, climbs = 6, 1
	}
	for at := 1.0; at > 0 && len(s.trials) < budget; at = rounded(s.next()) {
		t := &trial{at: at, labels: identity(s.graph.totals.Nodes), count: s.graph.totals.Nodes}
		for range climbs {
			if err := s.improve(ctx, t, progress.take(0.3)); err != nil {
				return err
			}
		}
		s.trials = append(s.trials, t)
		slices.SortFunc(s.trials, func(a, b *trial) int { return cmp.Compare(a.at, b.at) })
	}
	return nil
}

// improve runs one iteration of Leiden on a trial, and judges it anew.
func (s *resolutionSearch) improve(ctx context.Context, t *trial, progress meter) (err error) {
	if t.count, err = s.climb(ctx, t.labels, t.count, t.at, progress); err != nil {
		return err
	}
	t.plantedFit, err = s.model.fit(ctx, t.labels, t.count)
	if t.at < 1 && t.largest > mostShare {
		t.evidence = -math.MaxFloat64
	}
	return err
}

// best returns the index of the trial with most evidence, the lowest on a tie.
func (s *resolutionSearch) best() int {
	best := 0
	for i, t := range s.trials {
		if t.evidence > s.trials[best].evidence && !t.level(s.trials[best], tieMargin) {
			best = i
		}
	}
	return best
}

// next returns the resolution to try next, or 0.
func (s *resolutionSearch) next() float64 {
	i, last := s.best(), len(s.trials)-1
	best, top := s.trials[i], s.trials[last]
	switch {
	case top.resolution == 0 && last == 0:
		return 0
	case i == last && (i == 0 || !best.level(s.trials[i-1], plateau)):
		return max(top.resolution, top.at*resolutionStep)
	case !best.tenable() && top.resolution > top.at*resolutionStep:
		// Small, weak communities show only near their own resolution.
		return top.resolution
	case i == 0 && best.at/resolutionStep > lowestResolution:
		return best.at / resolutionStep
	}
	return s.narrow(i)
}

// narrow returns the middle of the wider gap beside the i-th trial, or 0 if
// neither is worth a look.
func (s *resolutionSearch) narrow(i int) float64 {
	best, widest, middle := s.trials[i], 1.1*resolutionStep, 0.0
	for _, other := range s.trials[max(i-1, 0):min(i+2, len(s.trials))] {
		if gap := max(other.at/best.at, best.at/other.at); gap > widest && !best.level(other, plateau) {
			widest, middle = gap, math.Sqrt(other.at*best.at)
		}
	}
	return middle
}

// choice returns the trial to keep, and whether it beats chance. Of equally good
// ones it takes that nearest to its own planted resolution.
func (s *resolutionSearch) choice() (*trial, bool) {
	best := s.trials[s.best()]
	if !best.tenable() {
		return s.trials[slices.IndexFunc(s.trials, func(t *trial) bool { return t.at == 1 })], false
	}
	distance := func(t *trial) float64 { return math.Abs(math.Log(t.at / t.resolution)) }
	for _, t := range s.trials {
		if t.level(best, tieMargin) && distance(t) < distance(best) {
			best = t
		}
	}
	return best, true
}

// rounded keeps three digits, which reads well and drops the rounding errors that
// depend on the unit of the weights.
func rounded(x float64) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 2, 64), 64)
	return short
}

// AutoRule returns the move rule of Auto. Its resolution is the one that Auto
// chose, scaled by how far Newman's estimate for the standing partition has moved
// since, or that estimate itself if Auto found no structure, as in an empty graph.
func AutoRule(standing Standing) ModularityRule {
	total, unit := standing.Totals.Weight, meanPairWeight(standing.Totals)
	expected := quotient(standing.VolumeSquares, 4*total)
	now := plantedResolution(total/unit, standing.Internal/unit, expected/unit)
	chosen, then := cmp.Or(standing.Fitted[fittedResolution], 1), standing.Fitted[fittedPlanted]
	switch {
	case now == 0:
	case then == 0:
		chosen = now
	default:
		// A choice above the estimate fades as the graph grows: scaled up with it,
		// it would shatter the communities.
		chosen = min(chosen*now/then, now+max(0, chosen-then))
	}
	return NewModularityRule(min(max(chosen, lowestResolution), mostResolution), standing)
}
