package plugin_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/plugin"
)

// soundDetector and soundLocal give a right result on three nodes, which change
// may spoil.
func soundDetector(name string, change func(*algo.Partition)) plugin.Detector {
	return plugin.Detector{
		Name: name, Doc: "d", Outputs: []string{"rank", "belief"},
		Detect: func(context.Context, algo.Graph, plugin.Params, algo.Run) (*algo.Partition, error) {
			p := &algo.Partition{Labels: []uint32{0, 0, 1}, Communities: 2, Outputs: []algo.Output{
				{Name: "rank", Numbers: []float64{1, 2, 3}},
				{Name: "belief", Shares: [][]algo.Share{{{Community: 0, Amount: 1}}, {{Community: 0}, {Community: 1}}, nil}},
			}}
			change(p)
			return p, nil
		},
	}
}

func soundLocal(name string, change func(*algo.Community)) plugin.Local {
	return plugin.Local{
		Name: name, Doc: "d",
		Find: func(context.Context, algo.Graph, []algo.NodeID, plugin.Params, algo.Limits) (*algo.Community, error) {
			c := &algo.Community{Members: []algo.NodeID{1, 0}, Firmness: []float64{1, 0.5}, ListsRead: 2}
			change(c)
			return c, nil
		},
	}
}

func init() {
	plugin.RegisterDetector(soundDetector("zebra", nil))
	plugin.RegisterDetector(soundDetector("aardvark", nil))
	plugin.RegisterLocal(soundLocal("zebra", nil))
	plugin.RegisterLocal(soundLocal("marmot", nil))
}

func TestLookupAndList(t *testing.T) {
	if d, err := plugin.LookupDetector("zebra"); err != nil || d.Name != "zebra" {
		t.Errorf("got %q, %v", d.Name, err)
	}
	if all := plugin.Detectors(); all[0].Name != "aardvark" || all[len(all)-1].Name != "zebra" {
		t.Errorf("the detectors run from %q to %q", all[0].Name, all[len(all)-1].Name)
	}
	_, near := plugin.LookupDetector("zebar")
	_, isLocal := plugin.LookupDetector("marmot")
	_, isDetector := plugin.LookupLocal("aardvark")
	for want, err := range map[string]error{
		`unknown method "zebar" (did you mean "zebra"?); the methods of detect are aardvark, `: near,
		`"marmot" (it is a method of local, not of detect)`:                                    isLocal,
		`"aardvark" (it is a method of detect, not of local)`:                                  isDetector,
	} {
		if !errors.Is(err, plugin.ErrUnknownMethod) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestMalformedRegistrationsPanic(t *testing.T) {
	param := func(p plugin.Param) func(*plugin.Detector) {
		p.Doc = "d"
		return func(d *plugin.Detector) { d.Params = []plugin.Param{{Name: "first", Doc: "d", Kind: plugin.Bool}, p} }
	}
	for want, change := range map[string]func(*plugin.Detector){
		"the name is taken":      func(d *plugin.Detector) { d.Name = "zebra" },
		"starts with a letter":   func(d *plugin.Detector) { d.Name = "My method" },
		"no Doc":                 func(d *plugin.Detector) { d.Doc = "" },
		"no Detect":              func(d *plugin.Detector) { d.Detect = nil },
		`output "a": declared`:   func(d *plugin.Detector) { d.Outputs = []string{"a", "a"} },
		"column of every result": func(d *plugin.Detector) { d.Outputs = []string{"community"} },
		"option of every method": param(plugin.Param{Name: "seed", Kind: plugin.Int}),
		`"first": declared`:      param(plugin.Param{Name: "first", Kind: plugin.Int}),
		"no Kind":                param(plugin.Param{Name: "k"}),
		"default: bad parameter": param(plugin.Param{Name: "k", Kind: plugin.Int, Default: 0, Min: plugin.Inclusive(1)}),
		"no value lies between":  param(plugin.Param{Name: "k", Kind: plugin.Float, Min: plugin.Exclusive(1), Max: plugin.Inclusive(1)}),
		"only a String":          param(plugin.Param{Name: "k", Kind: plugin.Int, Choices: []string{"1"}}),
	} {
		func() {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
					t.Errorf("got the panic %s, want %q", got, want)
				}
			}()
			d := soundDetector("fresh", nil)
			change(&d)
			plugin.RegisterDetector(d)
		}()
	}
	if _, err := plugin.LookupDetector("fresh"); err == nil {
		t.Error("a malformed method was registered")
	}
}

func threeNodes(t *testing.T) algo.Graph {
	t.Helper()
	g, err := algo.NewPacked(3, []algo.Edge{{From: 0, To: 1, Weight: 1}})
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func expectFaulty(t *testing.T, err error, want string) {
	t.Helper()
	if want == "" && err != nil || want != "" && (!errors.Is(err, plugin.ErrFaulty) || !strings.Contains(err.Error(), want)) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestDetectorRunRefusesFaults(t *testing.T) {
	for want, change := range map[string]func(*algo.Partition){
		"":                                   func(*algo.Partition) {},
		"TestDetectorRunRefusesFaults.func2": func(p *algo.Partition) { p.Labels[3] = 0 },
		"2 labels for 3 nodes":               func(p *algo.Partition) { p.Labels = p.Labels[:2] },
		"node 2 has the label 2":             func(p *algo.Partition) { p.Labels[2] = 2 },
		"-1 communities":                     func(p *algo.Partition) { p.Communities = -1 },
		"community 2 has no member":          func(p *algo.Partition) { p.Communities = 3 },
		`"resolution" is NaN`:                func(p *algo.Partition) { p.Fitted = map[string]float64{"resolution": math.NaN()} },
		"are declared":                       func(p *algo.Partition) { p.Outputs[0].Name = "other" },
		"exactly one kind":                   func(p *algo.Partition) { p.Outputs[0].Flags = make([]bool, 3) },
		"node 1 has the value +Inf":          func(p *algo.Partition) { p.Outputs[0].Numbers[1] = math.Inf(1) },
		"a share in community 2":             func(p *algo.Partition) { p.Outputs[1].Shares[0][0].Community = 2 },
		"a share of -1":                      func(p *algo.Partition) { p.Outputs[1].Shares[0][0].Amount = -1 },
		"two shares":                         func(p *algo.Partition) { p.Outputs[1].Shares[1][1].Community = 0 },
	} {
		_, err := soundDetector("m", change).Run(t.Context(), threeNodes(t), plugin.Params{}, algo.Run{})
		expectFaulty(t, err, want)
	}
}

func TestLocalRunRefusesFaults(t *testing.T) {
	for want, change := range map[string]func(*algo.Community){
		"":                           func(*algo.Community) {},
		"boom":                       func(*algo.Community) { panic("boom") },
		"0 values of firmness":       func(c *algo.Community) { c.Firmness = nil },
		"the seed 0 is not a member": func(c *algo.Community) { c.Members[1] = 2 },
		"a member twice":             func(c *algo.Community) { c.Members[0] = 0 },
		"a firmness of NaN":          func(c *algo.Community) { c.Firmness[0] = math.NaN() },
		"firmer than":                func(c *algo.Community) { c.Firmness[0] = 0 },
		"a conductance of 2":         func(c *algo.Community) { c.Conductance = 2 },
		"3 members under a limit":    func(c *algo.Community) { c.Members, c.Firmness = append(c.Members, 2), append(c.Firmness, 0) },
	} {
		_, err := soundLocal("m", change).Run(t.Context(), threeNodes(t), []algo.NodeID{0}, plugin.Params{}, algo.Limits{Size: 2})
		expectFaulty(t, err, want)
	}
}

func TestLocalRunPreparesItsArguments(t *testing.T) {
	l := plugin.Local{Name: "m", Params: declaredParams}
	l.Find = func(_ context.Context, _ algo.Graph, seeds []algo.NodeID, params plugin.Params, _ algo.Limits) (*algo.Community, error) {
		if !slices.Equal(seeds, []algo.NodeID{0, 2}) || params.Int("sweeps") != 10 {
			t.Errorf("got the seeds %v and the parameters %v", seeds, params.Map())
		}
		return nil, nil
	}
	_, err := l.Run(t.Context(), threeNodes(t), []algo.NodeID{2, 0, 2}, plugin.Params{}, algo.Limits{})
	expectFaulty(t, err, "neither a result nor an error")
	if _, err := l.Run(t.Context(), threeNodes(t), []algo.NodeID{0}, plugin.Params{}, algo.Limits{Lists: -1}); !errors.Is(err, plugin.ErrBadParam) {
		t.Errorf("a negative limit gave %v", err)
	}
}
