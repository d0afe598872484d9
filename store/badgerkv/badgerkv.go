// Package badgerkv keeps a kith database in Badger: in a directory of its own
// ([Open]), in memory ([OpenInMemory]), or under a prefix of a database that an
// application already has ([Within]).
package badgerkv

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"

	"github.com/kithdb/kith/store/kv"
)

var (
	_ kv.Opener = Open
	_ kv.Opener = OpenInMemory
)

const (
	// ownPrefix starts every key of a Badger database that this package opens.
	ownPrefix = "kith/"

	// memTableSize is about the least with which Badger keeps values of
	// kv.MaxValueSize out of its value log. It is part of the layout: a log
	// written with a larger one could not be replayed.
	memTableSize = 8 << 20

	// Level 0 takes flushed memtables, level 1 folds small ones together, and
	// the bottom level holds the bulk.
	bottomLevel = 2
)

// serverLocation matches a URL, a mistyped one for PostgreSQL, and a list of
// connection settings.
var serverLocation = regexp.MustCompile(`(?i)^\s*([a-z][a-z0-9+.-]+://|postgres(ql)?(:|//.*@)|(host|dbname|user)\s*=.*\s\w+\s*=)|(^|\s)password\s*=`)

// Open opens the store in the directory dir, and creates it unless the options
// forbid that. It refuses a directory that holds anything else with
// [kv.ErrForeign], and one whose files are damaged with [kv.ErrCorrupt].
//
// Any number of processes may open a directory read-only, or one to write.
// Another waits for two seconds, and then fails with [kv.ErrInUse].
func Open(ctx context.Context, dir string, o kv.Options) (kv.Store, error) {
	if serverLocation.MatchString(dir) {
		// It may hold a password, which belongs in no message and no file's name.
		return nil, errors.New("the location names a server, not a directory: " +
			"PostgreSQL takes a URL such as postgres://user@host/database, and in Go the option kith.Backend(pgkv.Open)")
	}
	s, err := openDirectory(ctx, dir, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", dir, asNoSpace(err))
	}
	return s, nil
}

func openDirectory(ctx context.Context, path string, o kv.Options) (kv.Store, error) {
	dir, err := claimDirectory(ctx, path, o)
	if err != nil {
		return nil, err
	}
	if dir.isNew && o.ReadOnly {
		// Its creation was cut short, so there is nothing to read.
		if err := dir.close(); err != nil {
			return nil, err
		}
		return OpenInMemory(ctx, "", o)
	}
	e, err := startOnDisk(ctx, dir, o)
	if err != nil {
		return nil, errors.Join(err, dir.close())
	}
	return newStore(e.keys, e, newTurn(), o.ReadOnly), nil
}

// startOnDisk starts Badger in dir, which the engine closes if all goes well.
func startOnDisk(ctx context.Context, dir *directory, o kv.Options) (*engine, error) {
	if err := dir.recover(); err != nil {
		return nil, err
	}
	settings := badgerOptions(dir.path, o)
	if o.ReadOnly {
		return startVerified(ctx, dir, settings, o.Verify)
	}
	if o.Verify != nil && !dir.isNew {
		e, err := startVerified(ctx, dir, settings, o.Verify)
		if err == nil {
			err = e.keys.db.Close()
		}
		if err != nil {
			return nil, err
		}
	}
	if err := dir.prepareToWrite(); err != nil {
		return nil, err
	}
	return startEngine(ctx, dir, settings)
}

// startVerified starts Badger read-only, so that it writes no file, and runs
// verify on it, if there is one.
func startVerified(ctx context.Context, dir *directory, settings badger.Options, verify verifier) (*engine, error) {
	e, err := startEngine(ctx, dir, settings.WithReadOnly(true))
	if err != nil || verify == nil {
		return e, err
	}
	if err := newStore(e.keys, e, nil, true).verify(ctx, verify); err != nil {
		return nil, errors.Join(err, e.keys.db.Close())
	}
	return e, nil
}

// OpenInMemory opens an empty store that lasts until Close. It ignores the
// location.
func OpenInMemory(ctx context.Context, _ string, o kv.Options) (kv.Store, error) {
	// Small tables make Close cheap, for Badger builds one even then.
	settings := badgerOptions("", o).WithInMemory(true).WithBaseTableSize(1 << 20)
	e, err := startEngine(ctx, nil, settings)
	if err != nil {
		return nil, err
	}
	return newStore(e.keys, e, newTurn(), o.ReadOnly), nil
}

func badgerOptions(dir string, o kv.Options) badger.Options {
	b := badger.DefaultOptions(dir)
	b.Logger = nil
	b.MetricsEnabled = false
	b.SyncWrites = !o.NoSync
	b.DetectConflicts = false // there is one writer
	b.BypassLockGuard = true  // the directory's lock spans several opens of Badger
	b.ChecksumVerificationMode = options.OnBlockRead

	// Values are packed already, and cached above the seam once decoded.
	b.Compression = options.None
	b.BlockCacheSize = 0
	b.BlockSize = 8 << 10

	b.MemTableSize = memTableSize
	b.NumMemtables = 1
	b.ValueLogFileSize = 1 << 20 // the least allowed; it stays empty

	// A merge buffers up to a dozen tables, each twice over.
	b.BaseTableSize = 4 << 20
	if o.Memory > 0 {
		b.BaseTableSize = min(max(o.Memory/32, 1<<20), b.BaseTableSize)
	}
	b.TableSizeMultiplier = 1

	// Badger's own compactions would crash on a full disk and drop the rest of
	// a table after a damaged block. The engine checks first, then starts them.
	b.NumCompactors = 0
	b.NumLevelZeroTables = 1
	b.NumLevelZeroTablesStall = math.MaxInt32
	b.MaxLevels = bottomLevel + 1
	b.BaseLevelSize = 1 // level 0 merges into level 1 unless the bottom is empty
	return b
}
