package plugin_test

import (
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/kithdb/kith/plugin"
)

var declaredParams = []plugin.Param{
	{Name: "sweeps", Doc: "d", Kind: plugin.Int, Default: 10, Min: plugin.Inclusive(1), Max: plugin.Inclusive(1e6)},
	{Name: "theta", Doc: "d", Kind: plugin.Float, Min: plugin.Exclusive(0), Max: plugin.Inclusive(1)},
	{Name: "order", Doc: "d", Kind: plugin.String, Default: "beta", Choices: []string{"beta", "random"}},
	{Name: "fast", Doc: "d", Kind: plugin.Bool},
	{Name: "offset", Doc: "d", Kind: plugin.Int},
}

func TestParseParamsConverts(t *testing.T) {
	type order string
	want := map[string]any{"sweeps": int64(1000), "theta": 1.0, "order": "random", "fast": true}
	for _, given := range []map[string]any{
		want,
		{"sweeps": uint16(1000), "theta": 1, "order": order("random"), "fast": true, "offset": nil},
		{"sweeps": 1000.0, "theta": float32(1), "order": "random", "fast": "1"},
		{"sweeps": "1e3", "theta": " 1.0", "order": "random", "fast": "true"},
	} {
		p, err := plugin.ParseParams(declaredParams, given)
		if err != nil || !reflect.DeepEqual(p.Map(), want) {
			t.Fatalf("%v gave %v, %v", given, p.Map(), err)
		}
		if p.Int("sweeps") != 1000 || p.Float("sweeps") != 1000 || p.Float("theta") != 1 || p.String("order") != "random" || !p.Bool("fast") {
			t.Errorf("%v: the getters disagree with the map", given)
		}
	}
}

func TestParseParamsFillsInDefaults(t *testing.T) {
	p, err := plugin.ParseParams(declaredParams, nil)
	p.Map()["sweeps"] = int64(1)
	if err != nil || p.Int("sweeps") != 10 || !p.Has("order") || p.Has("theta") || p.Float("theta") != 0 {
		t.Errorf("got %v, %v", p.Map(), err)
	}
}

func TestParseParamsRefuses(t *testing.T) {
	for _, c := range []struct {
		name  string
		value any
		want  string
	}{
		{"sweep", 1, `"sweep" is unknown (did you mean "sweeps"?); the parameters are sweeps, theta, order, fast, offset`},
		{"sweeps", 0, "sweeps must be an integer from 1 to 1000000, not 0"},
		{"sweeps", 2.5, "sweeps must be an integer from 1 to 1000000, not 2.5"},
		{"sweeps", "many\x1b", `sweeps must be an integer from 1 to 1000000, not "many\x1b"`},
		{"sweeps", true, "sweeps must be an integer from 1 to 1000000, not true"},
		{"offset", uint64(math.MaxUint64), "offset must be an integer, not 18446744073709551615"},
		{"offset", 1e300, "offset must be an integer, not 1e+300"},
		{"theta", 0, "theta must be a number above 0 and at most 1, not 0"},
		{"theta", "NaN", `theta must be a number above 0 and at most 1, not "NaN"`},
		{"theta", []any{1}, "theta must be a number above 0 and at most 1, not a list"},
		{"order", "randm", `order must be one of beta, random, not "randm" (did you mean "random"?)`},
		{"order", 1, "order must be one of beta, random, not 1"},
		{"fast", struct{}{}, "fast must be true or false, not a value of type struct {}"},
	} {
		_, err := plugin.ParseParams(declaredParams, map[string]any{c.name: c.value})
		if !errors.Is(err, plugin.ErrBadParam) || err.Error() != "bad parameter: "+c.want {
			t.Errorf("%s = %v: got %v, want %s", c.name, c.value, err, c.want)
		}
	}
	_, err := plugin.ParseParams([]plugin.Param{{Name: "k", Kind: plugin.Float, Required: true, Min: plugin.Inclusive(0.5)}}, nil)
	if want := "bad parameter: k is required, and must be a number of at least 0.5"; err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}
