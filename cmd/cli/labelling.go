package cli

import (
	"github.com/urfave/cli/v2"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/safetext"
)

func init() { register(labellingCommand) }

func labellingCommand() *cli.Command {
	return &cli.Command{
		Name: "labelling", Aliases: []string{"labeling"}, Category: groupCommunities, Usage: "refresh, freeze, drop or settle a labelling",
		Description: examples("kith detect --write makes a labelling, and kith stats lists them.",
			"kith labelling refresh community", "kith labelling drop community"),
		Subcommands: []*cli.Command{{
			Name: "refresh", Usage: "run its method again, keeping ids where communities overlap", ArgsUsage: "NAME",
			Description: examples("A live labelling stays live, and --live makes any other so.", "kith labelling refresh community --live"),
			Flags:       []cli.Flag{switchFlag("live", "keep it right from now on"), threadsFlag(), topFlag()},
			Action:      action(1, 1, runRefresh),
		}, {
			Name: "freeze", Usage: "stop keeping it live", ArgsUsage: "NAME",
			Description: examples("It keeps its values, and is stale after the next change.", "kith labelling freeze community"),
			Action: changeLabelling("frozen", func(s *session, db *kith.DB, name string) error {
				if _, err := db.Settle(s.ctx); err != nil {
					return err
				}
				return db.Freeze(s.ctx, name)
			}),
		}, {
			Name: "drop", Usage: "remove it", ArgsUsage: "NAME",
			Description: examples("Its name is free again, and its ids are never reused.", "kith labelling drop community"),
			Action:      changeLabelling("dropped", func(s *session, db *kith.DB, name string) error { return db.Drop(s.ctx, name) }),
		}, {
			Name: "settle", Usage: "finish the pending repair of every live labelling",
			Description: examples("kith add and kith remove do this before they exit.", "kith labelling settle"),
			Action:      action(0, 0, runSettle),
		}},
	}
}

func runRefresh(s *session) error {
	if err := s.atLeast(0, "threads", "top"); err != nil {
		return err
	}
	options := []kith.Option{kith.Threads(s.Int("threads")), s.bar.option()}
	if s.Bool("live") {
		options = append(options, kith.Live())
	}
	return s.withDB(writes, func(db *kith.DB) error {
		result, err := db.Refresh(s.ctx, s.Args().First(), options...)
		if err != nil {
			return err
		}
		return s.reportDetect(result, nil)
	})
}

func changeLabelling(state string, change func(s *session, db *kith.DB, name string) error) cli.ActionFunc {
	return action(1, 1, func(s *session) error {
		name := s.Args().First()
		if err := s.withDB(writes, func(db *kith.DB) error { return change(s, db, name) }); err != nil {
			return err
		}
		if s.json() {
			return s.printJSON(map[string]string{"labelling": name, "state": state})
		}
		s.printf("The labelling %s is %s.\n", safetext.Terminal(name), state)
		return nil
	})
}

func runSettle(s *session) error {
	return s.withDB(writes, func(db *kith.DB) error {
		s.bar.report("repairing", -1)
		changes, err := db.Settle(s.ctx)
		if err != nil {
			return err
		}
		if s.json() {
			return s.printJSON(newChangeJSON(changes...))
		}
		s.printf("No repair is pending.\n")
		s.printChange(newChangeJSON(changes...))
		return nil
	})
}
