package cli

import (
	"errors"

	"github.com/urfave/cli/v2"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/safetext"
)

func init() { register(checkCommand) }

func checkCommand() *cli.Command {
	return &cli.Command{
		Name: "check", Category: groupUpkeep, Usage: "audit the database",
		Description: examples("Reads everything, and confirms that indexes, edges, totals and labellings agree.\nThe exit status is 1 on any fault.",
			"kith check", "kith check --rebuild"),
		Flags:  []cli.Flag{switchFlag("rebuild", "first derive the indexes and totals again")},
		Action: action(0, 0, runCheck),
	}
}

type checkJSON struct {
	OK               bool     `json:"ok"`
	Faults           []string `json:"faults"`
	ImportUnfinished bool     `json:"import_unfinished"`
}

func runCheck(s *session) error {
	need := reads
	if s.Bool("rebuild") {
		need = writes
	}
	var stats kith.Stats
	err := s.withDB(need, func(db *kith.DB) (err error) {
		if need == writes {
			s.bar.report("rebuilding", -1)
			if err := db.Rebuild(s.ctx); err != nil {
				return err
			}
			if _, err := db.Settle(s.ctx); err != nil {
				return err
			}
		}
		s.bar.report("checking", -1)
		if err := db.Check(s.ctx); err != nil {
			return err
		}
		stats, err = db.Stats(s.ctx)
		return err
	})
	out := checkJSON{err == nil, []string{}, stats.ImportUnfinished}
	if found := new(kith.CheckError); errors.As(err, &found) {
		out.Faults = found.Faults
	} else if errors.Is(err, kith.ErrCorrupt) {
		out.Faults = []string{err.Error()}
	} else if err != nil {
		return err
	}
	s.warnUnfinished(stats)
	return s.reportCheck(out, stats)
}

func (s *session) reportCheck(out checkJSON, stats kith.Stats) error {
	switch {
	case s.json():
		if err := s.printJSON(out); err != nil {
			return err
		}
	case out.OK:
		s.printf("OK: %s, %s and %s agree with their indexes.\n",
			count(stats.Nodes, "node"), count(stats.Edges, "edge"), count(len(stats.Labellings), "labelling"))
	default:
		for _, fault := range out.Faults {
			s.printf("%s\n", safetext.Terminal(fault))
		}
	}
	if out.OK {
		return nil
	}
	s.warnf("%s: --rebuild mends indexes and totals, and damaged files need a backup", count(len(out.Faults), "fault"))
	return errReported
}
