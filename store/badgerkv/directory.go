package badgerkv

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/y"

	"github.com/kithdb/kith/store/kv"
)

// The files that this package keeps beside Badger's.
const (
	markerFile  = "KITH"      // says whose directory this is; empty until it is complete
	markFile    = "HIGHWATER" // see mark
	reserveFile = "RESERVE"   // see makeRoom
	lockFile    = "KITH.lock" // on Windows only
)

const (
	markerPrefix  = "kith database, Badger layout "
	layoutVersion = 1

	lockPatience = 2 * time.Second
)

// directory is a database's directory, locked by this process.
type directory struct {
	path   string
	lock   *os.File
	isNew  bool
	tables tableSet

	mark     mark  // as found on opening
	logged   int64 // bytes of write-ahead log found on opening
	markFile *os.File
	reserved int64
}

func (d *directory) file(name string) string { return filepath.Join(d.path, name) }

// claimDirectory locks the directory at path, and makes sure that it is ours.
func claimDirectory(ctx context.Context, path string, o kv.Options) (*directory, error) {
	if path == "" {
		return nil, errors.New("no directory was named for the database")
	}
	// Files are opened by name for as long as the store lives, wherever the
	// working directory moves.
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	d := &directory{path: path}
	mayCreate := !o.ReadOnly && !o.MustExist
	if err := d.find(mayCreate); err != nil {
		return nil, err
	}
	if err := d.awaitLock(ctx, !o.ReadOnly); err != nil {
		return nil, err
	}
	err = d.identify(mayCreate)
	if err == nil && d.isNew && !o.ReadOnly {
		err = d.create()
	}
	if err != nil {
		return nil, errors.Join(err, d.close())
	}
	return d, nil
}

// find refuses, without waiting for a lock, what is plainly no kith database.
func (d *directory) find(mayCreate bool) error {
	info, err := os.Stat(d.path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && mayCreate:
		return os.MkdirAll(d.path, 0o700)
	case errors.Is(err, fs.ErrNotExist):
		return kv.ErrNotExist
	case err != nil:
		return err
	case !info.IsDir():
		return fmt.Errorf("%w: it is a file, and a database is a directory", kv.ErrForeign)
	}
	names, err := d.names()
	switch {
	case err != nil || slices.Contains(names, markerFile) || slices.Contains(names, markFile):
		return err
	case len(names) > 0:
		return foreign(names)
	case !mayCreate:
		return kv.ErrNotExist
	}
	return nil
}

func foreign(names []string) error {
	return fmt.Errorf("%w: the directory holds other files, such as %q", kv.ErrForeign, names[0])
}

func (d *directory) names() ([]string, error) {
	entries, err := os.ReadDir(d.path)
	var names []string
	for _, entry := range entries {
		if name := entry.Name(); name != lockFile && name != "lost+found" {
			names = append(names, name)
		}
	}
	return names, err
}

func (d *directory) awaitLock(ctx context.Context, exclusive bool) (err error) {
	for deadline := time.Now().Add(lockPatience); ; {
		d.lock, err = tryLock(d.path, exclusive)
		if !errors.Is(err, kv.ErrInUse) || time.Now().After(deadline) {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(5 * time.Millisecond):
		}
	}
}

// identify reads the marker and the mark, or finds that the directory is new.
func (d *directory) identify(mayCreate bool) error {
	names, err := d.names()
	if err != nil {
		return err
	}
	if len(names) == 0 && !mayCreate {
		return kv.ErrNotExist
	}
	marker, err := readStart(d.file(markerFile))
	if errors.Is(err, fs.ErrPermission) {
		return err
	}
	if d.isNew = len(names) == 0 || (err == nil && len(marker) == 0 && onlyCreated(names)); d.isNew {
		return nil
	}
	layout := parseMarker(string(marker))
	if layout > layoutVersion {
		return fmt.Errorf("%w: its files have layout %d, and this version reads layout %d",
			kv.ErrNewerFormat, layout, layoutVersion)
	}
	record, err := readStart(d.file(markFile))
	if errors.Is(err, fs.ErrPermission) {
		return err
	}
	var marked bool
	switch d.mark, marked = parseMark(record); {
	case layout == 0 && !marked:
		return foreign(names)
	case layout == 0:
		return corrupt("%s is damaged or missing", markerFile)
	case !marked:
		return corrupt("%s is damaged or missing", markFile)
	}
	return nil
}

// onlyCreated reports whether create could have made all of these files.
func onlyCreated(names []string) bool {
	created := []string{markerFile, markFile, badger.ManifestFilename, manifestDraft}
	return !slices.ContainsFunc(names, func(name string) bool { return !slices.Contains(created, name) })
}

// parseMarker returns the layout that a marker names, or 0.
func parseMarker(marker string) int {
	line, _, complete := strings.Cut(marker, "\n")
	number, ours := strings.CutPrefix(line, markerPrefix)
	layout, err := strconv.Atoi(number)
	if !complete || !ours || err != nil {
		return 0
	}
	return max(layout, 0)
}

// create makes an empty database. The marker comes first, so that the rest is
// known to be ours, and is filled last, so that the rest is known to be there.
func (d *directory) create() error {
	if err := d.needFree(0); err != nil {
		return err
	}
	if err := os.Chmod(d.path, 0o700); err != nil && !errors.Is(err, fs.ErrPermission) { //nolint:gosec // a directory needs its search bit
		return err
	}
	if err := os.WriteFile(d.file(markerFile), nil, 0o600); err != nil {
		return err
	}
	if err := writeSynced(d.file(markFile), mark{}.encode()); err != nil {
		return err
	}
	if err := d.writeManifest(nil); err != nil {
		return err
	}
	if err := writeSynced(d.file(markerFile), fmt.Appendf(nil, "%s%d\n", markerPrefix, layoutVersion)); err != nil {
		return err
	}
	_ = syncDirectory(filepath.Dir(d.path)) // the parent need not be readable
	return nil
}

// prepareToWrite makes sure that Badger has room to open and to flush its logs.
func (d *directory) prepareToWrite() (err error) {
	if err := d.releaseReserve(); err != nil {
		return err
	}
	if err := d.needFree(d.logged); err != nil {
		return err
	}
	d.markFile, err = os.OpenFile(d.file(markFile), os.O_WRONLY, 0)
	return err
}

// makePrivate narrows the mode that Badger gives its files. Until then the
// directory's own mode protects them.
func (d *directory) makePrivate() error {
	entries, err := os.ReadDir(d.path)
	for _, entry := range entries {
		info, err := entry.Info()
		if err == nil && isBadgers(entry.Name()) && info.Mode().Perm()&0o077 != 0 {
			_ = os.Chmod(d.file(entry.Name()), 0o600) // some file systems have no modes
		}
	}
	return err
}

func (d *directory) close() error {
	d.tables.retire()
	var err error
	if d.markFile != nil {
		err = d.markFile.Close()
	}
	return errors.Join(err, d.lock.Close())
}

// mark says how far the database is known to reach, for Badger takes a damaged
// log for a shorter one. It is written after what it speaks of is durable, and
// not synced, so it may lag but never leads.
type mark struct {
	version uint64
	deleted int64 // bytes that a merge would give back
}

func (m mark) encode() []byte {
	record := binary.BigEndian.AppendUint64(make([]byte, 0, 20), m.version)
	record = binary.BigEndian.AppendUint64(record, uint64(m.deleted))
	return binary.BigEndian.AppendUint32(record, crc32.Checksum(record, y.CastagnoliCrcTable))
}

func parseMark(record []byte) (m mark, ok bool) {
	if len(record) < 16 {
		return m, false
	}
	m = mark{version: binary.BigEndian.Uint64(record), deleted: int64(binary.BigEndian.Uint64(record[8:]))}
	return m, slices.Equal(record, m.encode())
}

func (d *directory) writeMark(m mark) error {
	_, err := d.markFile.WriteAt(m.encode(), 0)
	return err
}
