package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/suggest"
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
		&cli.StringFlag{Name: "method", Value: "auto", Usage: "the method's `NAME`; see kith methods"},
		&cli.StringSliceFlag{Name: "param", Usage: "a parameter of the method, as `NAME=VALUE` (repeatable)"},
	}, viewFlags()...)
}

func (s *session) viewOptions() []kith.Option {
	options := []kith.Option{kith.Types(s.StringSlice("type")...)}
	if s.Bool("unweighted") {
		options = append(options, kith.Unweighted())
	}
	return options
}

func (s *session) methodOptions() ([]kith.Option, error) {
	options := append(s.viewOptions(), kith.Method(s.String("method")))
	for _, param := range s.StringSlice("param") {
		name, value, ok := strings.Cut(param, "=")
		if !ok {
			return nil, usagef("--param takes NAME=VALUE, not %q", param)
		}
		options = append(options, kith.Param(name, value))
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
				err = fmt.Errorf("%w (did you mean %q?)", err, nearest)
			}
			break
		}
		return failure
	})
	return err
}
