package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/store/pgkv"
)

// access is what a command does to the database.
type access int

const (
	// reads opens it read-only, and writes for writing. Neither creates one.
	reads access = iota
	writes
	// creates makes one if there is none, and takes a new directory away again if
	// the command fails without having stored anything.
	creates
)

// loadFrom imports the file of --from into a database in memory.
var loadFrom func(s *session, db *kith.DB, path string) error

// withDB runs use on the database that the flags name, and closes it.
func (s *session) withDB(need access, use func(*kith.DB) error) (err error) {
	location := s.String("db")
	_, statErr := os.Lstat(location)
	isNew := need == creates && !s.IsSet("from") && !isURL(location) && errors.Is(statErr, os.ErrNotExist)
	db, err := s.open(need)
	if err != nil {
		return err
	}
	defer func() {
		if err != nil && isNew && isEmpty(context.WithoutCancel(s.ctx), db) {
			err = errors.Join(err, db.Close(), os.RemoveAll(location))
		} else {
			err = errors.Join(err, db.Close())
		}
	}()
	if s.IsSet("from") {
		if err := loadFrom(s, db, s.String("from")); err != nil {
			return err
		}
	}
	return use(db)
}

func isEmpty(ctx context.Context, db *kith.DB) bool {
	stats, err := db.Stats(ctx)
	return err == nil && stats.Nodes == 0 && len(stats.Labellings) == 0
}

func isURL(location string) bool { return strings.Contains(location, "://") }

// location names the database in messages, without any password.
func (s *session) location() string {
	if s.IsSet("from") {
		return s.String("from")
	}
	if isURL(s.String("db")) {
		return pgkv.Redact(s.String("db"))
	}
	return s.String("db")
}

func (s *session) open(need access) (*kith.DB, error) {
	options, err := s.openOptions()
	if err != nil {
		return nil, err
	}
	location := s.String("db")
	switch {
	case s.IsSet("from"):
		return kith.OpenContext(s.ctx, "", append(options, kith.InMemory())...)
	case location == "":
		return nil, usagef("--db is empty")
	case strings.HasPrefix(location, "postgres://") || strings.HasPrefix(location, "postgresql://"):
		options = append(options, kith.Backend(pgkv.Open))
	case isURL(location):
		return nil, usagef("--db takes a directory, or a URL that begins with postgres://")
	}
	switch need {
	case reads:
		options = append(options, kith.ReadOnly())
	case writes:
		options = append(options, kith.MustExist())
	}
	db, err := kith.OpenContext(s.ctx, location, options...)
	if errors.Is(err, kith.ErrNotExist) {
		return nil, fmt.Errorf("%w; make one with kith import FILE, name another with --db, or read a file with --from", err)
	}
	return db, err
}

// openOptions returns those that hold wherever the database is.
func (s *session) openOptions() (options []kith.Option, err error) {
	if s.Bool("no-sync") {
		options = append(options, kith.NoSync())
	}
	if !s.IsSet("memory") {
		return options, nil
	}
	size, err := humanize.ParseBytes(s.String("memory"))
	if err != nil || size < 32<<20 || size > math.MaxInt64 {
		return nil, usagef("--memory takes a size of at least 32MiB, such as 2GiB, not %q", s.String("memory"))
	}
	// The library bounds what it holds; garbage is the whole process's matter.
	debug.SetMemoryLimit(int64(size) / 10 * 9)
	return append(options, kith.Memory(int64(size))), nil
}
