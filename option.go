package kith

import (
	"fmt"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/store"
	"github.com/kithdb/kith/store/kv"
)

// Option adjusts one call. Each says which calls take it, and any other fails
// with [ErrBadOption]. The zero Option does nothing.
type Option struct {
	name  string
	calls call
	apply func(*settings) error
}

// call is a set of the calls that take options.
type call uint

const (
	callOpen call = 1 << iota
	callAddNode
	callAddEdge
	callFindEdge
	callGraph
	callLocal
	callDetect
	callRefresh
	callLoad
	callImport
	callExport
	callRestore
)

// settings is what options add up to.
type settings struct {
	backend kv.Opener
	open    kv.Options

	labels     []string
	properties map[string]any
	edgeType   string
	weight     float64
	undirected bool

	method string
	params map[string]any
	view   store.View
	others []string
	limits algo.Limits

	seed          uint64
	runs, threads int
	write         string
	live          bool
	overwrite     bool
	progress      func(stage string, done float64)

	file   importSettings
	export exportSettings
}

const (
	defaultMethod  = "auto"
	defaultMaxSize = 1000
)

func option(name string, calls call, set func(*settings)) Option {
	return Option{name, calls, func(s *settings) error {
		set(s)
		return nil
	}}
}

// checkedOption is an option whose value must be valid, as wanted describes.
func checkedOption(name string, calls call, valid bool, wanted string, set func(*settings)) Option {
	if valid {
		return option(name, calls, set)
	}
	return Option{name, calls, func(*settings) error { return fmt.Errorf("%w: %s takes %s", ErrBadOption, name, wanted) }}
}

func gather(c call, name string, options []Option) (*settings, error) {
	s := &settings{weight: 1, method: defaultMethod, seed: 1, runs: 1, limits: algo.Limits{Size: defaultMaxSize}}
	for _, o := range options {
		if o.apply == nil {
			continue
		}
		if o.calls&c == 0 {
			return nil, fmt.Errorf("%w: %s does not take %s", ErrBadOption, name, o.name)
		}
		if err := o.apply(s); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// Progress has Detect, Refresh, Load and Import tell report what they are doing,
// and the share of that stage that is done, or -1 if that is unknown.
func Progress(report func(stage string, done float64)) Option {
	return option("Progress", callDetect|callRefresh|callLoad|callImport, func(s *settings) { s.progress = report })
}

// stage announces a stage, and returns what reports its progress, or nil.
func (s *settings) stage(name string) func(done float64) {
	if s.progress == nil {
		return nil
	}
	s.progress(name, -1)
	return func(done float64) { s.progress(name, done) }
}
