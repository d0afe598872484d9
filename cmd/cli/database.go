package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strconv"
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
	var made []string
	if need == creates && !s.IsSet("from") && !isURL(location) {
		made = missingDirectories(location)
	}
	db, err := s.open(need)
	if err != nil {
		return err
	}
	defer func() {
		if err == nil || len(made) == 0 || !isEmpty(context.WithoutCancel(s.ctx), db) {
			err = errors.Join(err, db.Close())
			return
		}
		err = errors.Join(err, db.Close(), os.RemoveAll(location))
		for _, parent := range made[1:] {
			_ = os.Remove(parent) // It stays if something else has been put there.
		}
	}()
	if s.IsSet("from") {
		if err := loadFrom(s, db, s.String("from")); err != nil {
			return err
		}
	}
	return use(db)
}

// changeDB is withDB for a command whose purpose is to store something.
func (s *session) changeDB(need access, use func(*kith.DB) error) error {
	err := s.withDB(need, use)
	if err == nil && need != reads && s.IsSet("from") {
		s.warnf("with --from nothing is stored; import the file to keep changes")
	}
	return err
}

// missingDirectories returns path and its parents, as far as they do not exist.
func missingDirectories(path string) (missing []string) {
	for path = filepath.Clean(path); !slices.Contains(missing, path); path = filepath.Dir(path) {
		if _, err := os.Lstat(path); !errors.Is(err, os.ErrNotExist) {
			break
		}
		missing = append(missing, path)
	}
	return missing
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

// hidePasswords redacts, in a message, any PostgreSQL URL among the arguments:
// one that stands in the wrong place is quoted as a file, a key or a command.
func (s *session) hidePasswords(message string) string {
	for _, arg := range s.args {
		if i := strings.Index(arg, "postgres"); i >= 0 && isURL(arg[i:]) {
			url, safe := arg[i:], pgkv.Redact(arg[i:])
			message = strings.NewReplacer(url, safe, strconv.Quote(url), strconv.Quote(safe)).Replace(message)
		}
	}
	return message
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
