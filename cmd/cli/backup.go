package cli

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/safetext"
)

func init() { register(backupCommand, restoreCommand) }

func backupCommand() *cli.Command {
	return &cli.Command{
		Name: "backup", Category: groupUpkeep, Usage: "write the whole database to one checksummed file", ArgsUsage: "FILE",
		Description: examples("A backup holds one snapshot, with its labellings, and restores to any backend.",
			"kith backup graph.backup", "kith backup - | kith --db postgres://localhost/graphs restore -"),
		Flags:  []cli.Flag{switchFlag("overwrite", "replace FILE if it exists")},
		Action: action(1, 1, runBackup),
	}
}

func runBackup(s *session) error {
	path := s.Args().First()
	if path == "-" && isTerminal(s.stdout) {
		return usagef("a backup is not text: name a file, or send it to a pipe")
	}
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Size() > 0 && !s.Bool("overwrite") {
		return fmt.Errorf("%s exists; --overwrite replaces it", path)
	}
	if err := checkOutput(path); err != nil {
		return err
	}
	return s.withDB(reads, func(db *kith.DB) error {
		err := s.writeOutput(path, privateFile, func(w io.Writer) error {
			s.bar.report("backing up", -1)
			return db.Backup(s.ctx, w)
		})
		switch {
		case err != nil || path == "-":
			return err
		case s.json():
			return s.printJSON(map[string]string{"backup": path})
		}
		s.printf("Backed up %s to %s.\n", safetext.Terminal(s.location()), safetext.Terminal(path))
		return nil
	})
}

func restoreCommand() *cli.Command {
	return &cli.Command{
		Name: "restore", Category: groupUpkeep, Usage: "make the database from a backup", ArgsUsage: "FILE",
		Description: examples("Restores all of a backup, or nothing if it is cut short or damaged.",
			"kith --db copy.db restore graph.backup", "kith restore graph.backup --overwrite"),
		Flags:  []cli.Flag{switchFlag("overwrite", "replace a database that is not empty")},
		Action: action(1, 1, runRestore),
	}
}

func runRestore(s *session) error {
	input, err := s.openInput(s.Args().First())
	if err != nil {
		return err
	}
	defer func() { _ = input.Close() }() // It was only read.
	var overwrite kith.Option
	if s.Bool("overwrite") {
		overwrite = kith.Overwrite()
	}
	return s.changeDB(creates, func(db *kith.DB) error {
		s.bar.report("restoring", -1)
		if err := db.Restore(s.ctx, input, overwrite); errors.Is(err, kith.ErrNotEmpty) {
			return fmt.Errorf("%w; --overwrite replaces it", err)
		} else if err != nil {
			return err
		}
		if !s.json() {
			s.printf("Restored %s.\n", safetext.Terminal(s.location()))
		}
		return s.reportStats(db)
	})
}
