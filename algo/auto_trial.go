package algo

import (
	"context"
	"math"
	"slices"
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

// beats reports whether t has more evidence than other, beyond rounding.
func (t *trial) beats(other *trial) bool {
	return t.evidence > other.evidence && !t.level(other, tieMargin)
}

func (t *trial) outstrips(other *trial) bool { return t.beats(other) && !t.level(other, headway) }

func (s *resolutionSearch) singletons() *trial {
	return &trial{labels: identity(s.graph.totals.Nodes), count: s.graph.totals.Nodes}
}

// solve runs two iterations of Leiden from single nodes.
func (s *resolutionSearch) solve(ctx context.Context, at float64, progress meter) (*trial, error) {
	t, err := s.improved(ctx, s.singletons(), at, progress.take(0.6))
	if err != nil {
		return nil, err
	}
	return s.improved(ctx, t, at, progress)
}

// sketch runs Louvain, whose communities may be in pieces.
func (s *resolutionSearch) sketch(ctx context.Context, at float64, progress meter) (*trial, error) {
	err := s.prepareGround(ctx, at, progress.take(levelShare))
	if err != nil {
		return nil, err
	}
	t := &trial{at: at, labels: slices.Clone(s.ground.labels)}
	s.refines = false
	if t.count, err = s.ascend(ctx, t.labels, s.ground.count, at, progress); err != nil {
		return nil, err
	}
	return t, s.judge(ctx, t)
}

// prepareGround moves single nodes, which is most of the cost of a climb. The small
// groups that this makes often hardly depend on the resolution, so it starts from
// the last ones, and from single nodes again only if many then move.
func (s *resolutionSearch) prepareGround(ctx context.Context, at float64, progress meter) (err error) {
	g := &s.ground
	if g.labels != nil {
		g.count, err = s.move(ctx, s.graph, g.labels, g.count, at, progress.take(0.2))
		if err != nil || !s.movedOneIn(20) {
			return err
		}
	}
	*g = *s.singletons()
	g.count, err = s.move(ctx, s.graph, g.labels, g.count, at, progress)
	return err
}

// improved returns what one iteration of Leiden makes of a trial.
func (s *resolutionSearch) improved(ctx context.Context, from *trial, at float64, progress meter) (t *trial, err error) {
	t, s.refines = &trial{at: at, labels: slices.Clone(from.labels)}, true
	if t.count, err = s.climb(ctx, t.labels, from.count, at, progress); err != nil {
		return nil, err
	}
	return t, s.judge(ctx, t)
}

func (s *resolutionSearch) judge(ctx context.Context, t *trial) (err error) {
	t.plantedFit, err = s.model.fit(ctx, t.labels, t.count)
	if t.at < 1 && t.largest > mostShare {
		t.evidence = -math.MaxFloat64
	}
	return err
}

// polish iterates on a trial for as long as that adds to its evidence, and on a
// sketch at least once, which leaves its communities connected.
func (s *resolutionSearch) polish(ctx context.Context, t *trial, progress meter) (*trial, error) {
	for round := range s.effort.polishes {
		next, err := s.improved(ctx, t, t.at, progress.take(0.5))
		if err == nil && next.tenable() && !t.tenable() {
			next, err = s.reunite(ctx, next, progress.take(0.5))
		}
		if err != nil {
			return nil, err
		}
		if !next.beats(t) && (round > 0 || !s.effort.sketches) {
			break
		}
		done := next.level(t, s.effort.leastRise)
		if t = next; done {
			break
		}
	}
	return t, nil
}

// reunite returns t, or its continuation a step coarser if that is better. A few
// large, weak communities emerge late and in pieces, which resolution 1 keeps apart.
func (s *resolutionSearch) reunite(ctx context.Context, t *trial, progress meter) (*trial, error) {
	coarser, err := s.improved(ctx, t, rounded(t.at/resolutionStep), progress)
	if err != nil || coarser.beats(t) {
		return coarser, err
	}
	return t, nil
}
