package algo

import (
	"cmp"
	"context"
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
// has evidence, the resolution is at least 1, and a note says that the graph has no
// more structure than chance, unless it is small and its modularity stands clear of
// that of rewired copies. On a graph with more than 2¹⁸ arcs and nodes the trials
// are runs of Louvain that share their first level, and Leiden improves only the
// best, which takes a few times as long as Leiden alone.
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
	s := &resolutionSearch{climber: newClimber(p, true, run), model: newPlantedModel(p, run.Threads), effort: thorough}
	if p.isLarge() {
		s.effort = brisk
	}
	progress := meterFor(run)
	if err := s.search(ctx, progress.take(0.85)); err != nil {
		return nil, err
	}
	chosen, err := s.polish(ctx, s.choice(), progress)
	if err != nil {
		return nil, err
	}
	structured, err := s.structured(ctx, chosen, run)
	if err != nil {
		return nil, err
	}
	result := s.partition(chosen.labels, chosen.count, chosen.at)
	if structured && chosen.resolution > 0 {
		result.Fitted[fittedPlanted] = rounded(chosen.resolution)
	}
	if !structured && len(p.to) > 0 {
		result.Notes = []string{"This graph shows no more community structure than a random graph " +
			"with the same degrees would, so its communities may mean nothing."}
	}
	progress.at(1)
	return result, nil
}

const fittedPlanted = "planted_resolution"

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
