package kith

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/kithdb/kith/plugin"
)

// callOption is an entry of CALL's map of options that stands for an Option.
type callOption struct {
	plugin.Param
	option func(given plugin.Params, name string) Option
}

func flagOption(name string, option func() Option) callOption {
	return callOption{plugin.Param{Name: name, Kind: plugin.Bool}, func(given plugin.Params, name string) Option {
		if given.Bool(name) {
			return option()
		}
		return Option{}
	}}
}

func countOption(name string, least float64, option func(int) Option) callOption {
	return callOption{
		plugin.Param{Name: name, Kind: plugin.Int, Min: plugin.Inclusive(least)},
		func(given plugin.Params, name string) Option { return option(given.Int(name)) },
	}
}

func textOption(name string, option func(string) Option) callOption {
	return callOption{
		plugin.Param{Name: name, Kind: plugin.String},
		func(given plugin.Params, name string) Option { return option(given.String(name)) },
	}
}

func localCallOptions(entries map[string]any) ([]Option, error) {
	const longest = int(1<<31 - 1)
	method, err := plugin.LookupLocal(methodIn(entries))
	if err != nil {
		return nil, err
	}
	return callOptions(entries, method.Params,
		countOption("max_size", 0, MaxSize), countOption("max_lists", 0, MaxLists),
		countOption("max_ms", 0, func(ms int) Option { return MaxTime(time.Duration(min(ms, longest)) * time.Millisecond) }))
}

func detectCallOptions(entries map[string]any) ([]Option, error) {
	method, err := plugin.LookupDetector(methodIn(entries))
	if err != nil {
		return nil, err
	}
	return callOptions(entries, method.Params,
		textOption("write", Write), flagOption("live", Live), countOption("runs", 1, Runs), countOption("threads", 0, Threads),
		countOption("seed", 0, func(seed int) Option { return Seed(uint64(seed)) }))
}

func methodIn(entries map[string]any) string {
	name, _ := entries["method"].(string)
	return cmp.Or(name, defaultMethod)
}

// callOptions turns a map that mixes options with a method's parameters into
// Options. A parameter hides an option of its name.
func callOptions(entries map[string]any, params []plugin.Param, known ...callOption) ([]Option, error) {
	known = append(known, textOption("method", Method), flagOption("unweighted", Unweighted))
	known = slices.DeleteFunc(known, func(o callOption) bool {
		return slices.ContainsFunc(params, func(p plugin.Param) bool { return p.Name == o.Name })
	})
	types, err := typesIn(entries["types"])
	if err != nil {
		return nil, err
	}
	entries = maps.Clone(entries)
	delete(entries, "types")

	// types is declared only to be among the names that an error lists.
	declared := append(slices.Clone(params), plugin.Param{Name: "types", Kind: plugin.String})
	for _, o := range known {
		declared = append(declared, o.Param)
	}
	given, err := plugin.ParseParams(declared, entries)
	if err != nil {
		return nil, err
	}
	options := []Option{Types(types...)}
	for _, o := range known {
		if given.Has(o.Name) {
			options = append(options, o.option(given, o.Name))
		}
	}
	for _, p := range params {
		options = append(options, Param(p.Name, entries[p.Name]))
	}
	return options, nil
}

func typesIn(value any) ([]string, error) {
	items, ok := value.([]any)
	if !ok && value != nil {
		items = []any{value}
	}
	types := make([]string, len(items))
	for i, item := range items {
		if types[i], ok = item.(string); !ok {
			return nil, fmt.Errorf("%w: types must be an edge type or a list of them", ErrBadParam)
		}
	}
	return types, nil
}
