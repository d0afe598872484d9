package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/suggest"
	"github.com/kithdb/kith/plugin"
)

func switchFlag(name, usage string) cli.Flag {
	return &cli.BoolFlag{Name: name, Usage: usage, DisableDefaultText: true}
}

func viewFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringSliceFlag{Name: "type", KeepSpace: true, Usage: "see only the edges of `TYPE` (repeatable)"},
		switchFlag("unweighted", "count every joined pair as 1"),
	}
}

func methodFlags() []cli.Flag {
	return append([]cli.Flag{
		&cli.StringFlag{Name: "method", Value: "auto", Usage: "use the method `NAME`; kith methods lists them"},
		&cli.StringSliceFlag{Name: "param", Usage: "set a parameter of the method, as `NAME=VALUE` (repeatable)"},
	}, viewFlags()...)
}

func (s *session) viewOptions() []kith.Option {
	options := []kith.Option{kith.Types(s.StringSlice("type")...)}
	if s.Bool("unweighted") {
		options = append(options, kith.Unweighted())
	}
	return options
}

// methodOptions checks --param against the parameters of the method, so that a
// mistake is reported before any graph is read.
func (s *session) methodOptions(declared []plugin.Param) ([]kith.Option, error) {
	options, given := append(s.viewOptions(), kith.Method(s.String("method"))), map[string]any{}
	for _, param := range s.StringSlice("param") {
		name, value, ok := strings.Cut(param, "=")
		if !ok {
			return nil, usagef("--param takes NAME=VALUE, not %q", param)
		}
		options, given[name] = append(options, kith.Param(name, value)), value
	}
	if _, err := plugin.ParseParams(declared, given); err != nil {
		return nil, fmt.Errorf("method %s: %w", s.String("method"), err)
	}
	return options, nil
}

// atLeast refuses a number flag below a bound.
func (s *session) atLeast(lowest int, flags ...string) error {
	for _, flag := range flags {
		if s.Int(flag) < lowest {
			return usagef("--%s takes a number of at least %d, not %d", flag, lowest, s.Int(flag))
		}
	}
	return nil
}

// withNearest adds a suggestion to the error for a node that is not found. The
// library looks for one only in small graphs, where that is cheap.
func (s *session) withNearest(db *kith.DB, err error, keys ...string) error {
	const searched = 2_000_000
	if !errors.Is(err, kith.ErrNodeNotFound) || strings.Contains(err.Error(), "did you mean") {
		return err
	}
	s.bar.report("searching", -1)
	// Without the suggestion, the error is still the right one.
	_ = db.View(s.ctx, func(tx *kith.Tx) error {
		g, failure := tx.Graph()
		for i := 0; failure == nil && i < len(keys); i++ {
			if _, missing := g.Number(keys[i]); missing == nil {
				continue
			}
			nearest, ok := suggest.Nearest(keys[i], func(yield func(string) bool) {
				for node := range uint32(min(g.Totals().Nodes, searched)) {
					if key, failure := g.Key(node); failure != nil || !yield(key) {
						return
					}
				}
			})
			if ok {
				err = fmt.Errorf("%w%s", err, suggest.Ask(nearest))
			}
			break
		}
		return failure
	})
	return err
}
