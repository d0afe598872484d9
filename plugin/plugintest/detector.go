package plugintest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"sync"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/plugin"
)

var detectorChecks = []check[plugin.Detector]{
	{"awkward graphs", detectorOnAwkwardGraphs},
	{"repeatable", detectorIsRepeatable},
	{"unit of weight", detectorIgnoresUnit},
	{"region", detectorOnRegion},
	{"errors", detectorPassesErrorsOn},
	{"cancellation", detectorStops},
	{"hubs", detectorAtHubs},
	{"progress", detectorReportsProgress},
	{"score and memory", detectorEstimates},
	{"rule", detectorRule},
}

// detect runs d with its defaults, and checks that every community is connected.
func detect(ctx context.Context, d plugin.Detector, g algo.Graph, run algo.Run) (*algo.Partition, error) {
	result, err := d.Run(ctx, g, plugin.Params{}, run)
	if err != nil {
		return nil, err
	}
	parts, err := algo.Connected(ctx, g, result.Labels)
	if err == nil && parts.Communities != result.Communities {
		err = fmt.Errorf("%d communities fall into %d connected parts", result.Communities, parts.Communities)
	}
	return result, err
}

func detectorOnAwkwardGraphs(ctx context.Context, d plugin.Detector) error {
	var faults []error
	for _, s := range awkwardSamples() {
		g, seeds := s.graph(), uint64(5)
		if s.name == roundingTies.name {
			seeds = 100
		}
		for seed := uint64(1); seed <= seeds; seed++ {
			result, err := detect(ctx, d, g, algo.Run{Seed: seed})
			if err == nil && (s.name == mutualPair.name || s.name == mutualTriangle.name) && result.Communities != 1 {
				err = fmt.Errorf("%d communities, want 1", result.Communities)
			}
			if err == nil && s.name == roundingTies.name && !result.Converged {
				err = errors.New("did not converge")
			}
			if err != nil {
				faults = append(faults, fmt.Errorf("%s, seed %d: %w", s.name, seed, err))
				break
			}
		}
	}
	return errors.Join(faults...)
}

func detectorIsRepeatable(ctx context.Context, d plugin.Detector) error {
	variants := []struct {
		face face
		run  algo.Run
	}{
		{blocksFace, algo.Run{Threads: 2}},
		{blocksFace, algo.Run{Threads: 8, Stream: true}},
		{plainFace, algo.Run{}},
		{remoteFace, algo.Run{Stream: true}},
	}
	// The last variants, which do not concern threads, run on the small graph only.
	for i, s := range []sample{smallPlanted().uneven(), largePlanted()} {
		g := s.graph()
		want, err := detect(ctx, d, g, algo.Run{Seed: 7, Threads: 1})
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		for _, v := range variants[:len(variants)-2*i] {
			v.run.Seed = 7
			got, err := d.Run(ctx, v.face.of(watch(g)), plugin.Params{}, v.run)
			if err == nil && (!slices.Equal(got.Labels, want.Labels) || !reflect.DeepEqual(got.Outputs, want.Outputs)) {
				err = errors.New("the result differs from that of one thread on a Packed")
			}
			if err != nil {
				return fmt.Errorf("%s as %s, %d threads, stream %v: %w", s.name, v.face.name, v.run.Threads, v.run.Stream, err)
			}
		}
	}
	return nil
}

func detectorIgnoresUnit(ctx context.Context, d plugin.Detector) error {
	for _, s := range []sample{roundingTies, smallPlanted(), smallPlanted().uneven()} {
		want, err := detect(ctx, d, s.graph(), algo.Run{Seed: 1})
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		for _, factor := range weightFactors {
			scaled := s.times(factor)
			got, err := detect(ctx, d, scaled.graph(), algo.Run{Seed: 1})
			if err == nil && !slices.Equal(got.Labels, want.Labels) {
				err = errors.New("the partition changed")
			}
			if err != nil {
				return fmt.Errorf("%s: %w", scaled.name, err)
			}
		}
	}
	return nil
}

func detectorOnRegion(ctx context.Context, d plugin.Detector) error {
	g := smallPlanted().uneven().graph()
	for _, nodes := range []int{1, 2, 20, 150} {
		if _, err := detect(ctx, d, region{g, nodes}, algo.Run{Seed: 1}); err != nil {
			return fmt.Errorf("a region of %d nodes: %w", nodes, err)
		}
	}
	return nil
}

func detectorPassesErrorsOn(ctx context.Context, d plugin.Detector) error {
	g := smallPlanted().graph()
	for _, stream := range []bool{false, true} {
		for _, f := range []face{plainFace, blocksFace} {
			err := checkFailures(g, f, func(g algo.Graph) error {
				_, err := d.Run(ctx, g, plugin.Params{}, algo.Run{Seed: 1, Stream: stream})
				return err
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func detectorStops(ctx context.Context, d plugin.Detector) error {
	g := largePlanted().graph()
	for _, f := range []face{plainFace, blocksFace} {
		err := checkCancel(ctx, g, f, func(ctx context.Context, g algo.Graph) error {
			_, err := d.Run(ctx, g, plugin.Params{}, algo.Run{Seed: 1})
			return err
		})
		if err != nil {
			return err
		}
	}
	// A method that reports progress can also be stopped after it has read the graph.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	_, err := d.Run(ctx, g, plugin.Params{}, algo.Run{Seed: 1, Progress: func(done float64) {
		if done > 0 && done < 0.5 {
			cancel()
		}
	}})
	if ctx.Err() != nil && !errors.Is(err, context.Canceled) {
		return fmt.Errorf("cancelled before half of its work, but the method's error is %v", describe(err))
	}
	return nil
}

func detectorAtHubs(ctx context.Context, d plugin.Detector) error {
	return checkHubWork(blocksFace, func(g algo.Graph) error {
		_, err := d.Run(ctx, g, plugin.Params{}, algo.Run{Seed: 1, Stream: true})
		return err
	})
}

func detectorReportsProgress(ctx context.Context, d plugin.Detector) error {
	var mu sync.Mutex
	var fault error
	_, err := detect(ctx, d, smallPlanted().graph(), algo.Run{Seed: 1, Progress: func(done float64) {
		mu.Lock()
		defer mu.Unlock()
		if !(done >= 0 && done <= 1) {
			fault = fmt.Errorf("a progress of %v", done)
		}
	}})
	return errors.Join(err, fault)
}

func detectorEstimates(ctx context.Context, d plugin.Detector) error {
	params, err := plugin.ParseParams(d.Params, nil)
	if err != nil {
		return err
	}
	for _, s := range awkwardSamples() {
		g := s.graph()
		if d.Memory != nil && s.nodes > 0 && d.Memory(g.Totals(), true, algo.Run{}) <= 0 {
			return fmt.Errorf("%s: Memory is not above 0", s.name)
		}
		if d.Score == nil {
			continue
		}
		result, err := detect(ctx, d, g, algo.Run{Seed: 1})
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		if score, err := d.Score(ctx, g, params, result); err != nil || math.IsNaN(score) {
			return fmt.Errorf("%s: Score gives %v and the error %v", s.name, score, describe(err))
		}
	}
	return nil
}

// detectorRule offers a node of a clique no other community, one just like its
// own, and one that is better in every way.
func detectorRule(ctx context.Context, d plugin.Detector) error {
	if d.Rule == nil {
		return nil
	}
	params, err := plugin.ParseParams(d.Params, nil)
	if err != nil {
		return err
	}
	g := cliques(20, 6).graph()
	result, err := detect(ctx, d, g, algo.Run{Seed: 1})
	if err != nil {
		return err
	}
	rule := d.Rule(params, algo.Standing{
		Totals: g.Totals(), Communities: 20, Internal: 20 * 15, VolumeSquares: 20 * 32 * 32, Fitted: result.Fitted,
	})
	if rule == nil {
		return errors.New("the Rule is nil")
	}
	group := func(community int64, links float64) algo.Group {
		return algo.Group{Community: community, Links: links, Votes: links, Size: 6, Volume: 30 + links, Internal: 15}
	}
	for _, c := range []struct {
		name string
		move algo.Move
		want int
	}{
		{"no other community", algo.Move{Own: group(1, 6)}, algo.Stay},
		{"a tie", algo.Move{Own: group(1, 3), Others: []algo.Group{group(0, 3)}}, algo.Stay},
		{"a weaker community", algo.Move{Own: group(1, 5), Others: []algo.Group{group(0, 1)}}, algo.Stay},
		{"all its links elsewhere", algo.Move{Own: group(1, 0), Others: []algo.Group{group(0, 1), group(2, 5)}}, 1},
	} {
		c.move.Degree = algo.Degree{Count: 6, Weight: 6}
		if got := rule.Choose(&c.move); got != c.want {
			return fmt.Errorf("for a node with %s, Choose gives %d, want %d", c.name, got, c.want)
		}
		if err := checkAnnotation(rule, &c.move, d.Outputs); err != nil {
			return err
		}
	}
	return nil
}

func checkAnnotation(rule algo.Rule, move *algo.Move, declared []string) error {
	annotator, ok := rule.(algo.Annotator)
	if !ok {
		return nil
	}
	var names []string
	for _, output := range annotator.Annotate(move) {
		if len(output.Flags)+len(output.Numbers)+len(output.Shares) != 1 {
			return fmt.Errorf("the annotation %q does not have exactly one entry", output.Name)
		}
		names = append(names, output.Name)
	}
	if !slices.Equal(names, declared) {
		return fmt.Errorf("the annotations are %q, but the outputs %q", names, declared)
	}
	return nil
}
