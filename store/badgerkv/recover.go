package badgerkv

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/dgraph-io/badger/v4"

	"github.com/kithdb/kith/store/kv"
)

// The names of Badger's files.
const (
	logSuffix      = ".mem"
	tableSuffix    = ".sst"
	valueLogSuffix = ".vlog"
	discardFile    = "DISCARD"
)

func isBadgers(name string) bool {
	_, numbered := fileNumber(name)
	return numbered || name == discardFile || name == badger.ManifestFilename || name == badger.KeyRegistryFileName
}

func hasBadgersSuffix(name string) bool {
	return slices.Contains([]string{logSuffix, tableSuffix, valueLogSuffix}, filepath.Ext(name))
}

func fileNumber(name string) (uint64, bool) {
	n, err := strconv.ParseUint(strings.TrimSuffix(name, filepath.Ext(name)), 10, 32)
	return n, err == nil && hasBadgersSuffix(name)
}

// isScratch reports whether a file serves the value log, which holds nothing.
func isScratch(name string) bool {
	return name == discardFile || (isBadgers(name) && filepath.Ext(name) == valueLogSuffix)
}

// recover checks all that Badger reads on opening, and changes nothing if it
// finds damage. Then it clears away what a killed process left half written.
// That needs no disk space and gives the same result however many processes do
// it at once, so a read-only open does it too, under its shared lock.
func (d *directory) recover() error {
	names, err := d.names()
	if err != nil {
		return err
	}
	if err := d.checkKeyRegistry(); err != nil {
		return err
	}
	tables, err := d.loadTables()
	if err != nil {
		return err
	}
	logs, debris, err := d.sortOut(names)
	if err != nil {
		return err
	}
	reach, lengths := tables.version, make([]int64, len(logs))
	for i, name := range logs {
		if reach, lengths[i], err = followLog(d.file(name), reach); err != nil {
			return err
		}
	}
	if reach < d.mark.version {
		return corrupt("the log or the manifest is cut short: it ends at write %d of %d", reach, d.mark.version)
	}
	for i, name := range logs {
		d.logged += lengths[i]
		err = errors.Join(err, trimLog(d.file(name), lengths[i]))
	}
	if err = errors.Join(err, d.remove(debris)); err != nil {
		return fmt.Errorf("recover from a crash: %w", err)
	}
	return nil
}

// sortOut returns the logs, oldest first, and the files that hold nothing.
func (d *directory) sortOut(names []string) (logs, debris []string, err error) {
	for _, name := range names {
		number, numbered := fileNumber(name)
		switch suffix := filepath.Ext(name); {
		case !numbered && hasBadgersSuffix(name):
			return nil, nil, fmt.Errorf("%w: %q does not belong in its directory", kv.ErrForeign, name)
		case suffix == logSuffix:
			logs = append(logs, name)
		case isScratch(name), suffix == tableSuffix && d.tables.byID[number] == nil:
			debris = append(debris, name)
		}
	}
	slices.SortFunc(logs, func(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) })
	return logs, debris, nil
}

// checkKeyRegistry checks the file of encryption keys, of which there are none:
// 16 random bytes and a greeting. Badger makes it anew if it is missing.
func (d *directory) checkKeyRegistry() error {
	data, err := readStart(d.file(badger.KeyRegistryFileName))
	if err == nil && (len(data) < 16 || !bytes.Equal(data[16:], []byte("Hello Badger"))) {
		return corrupt("%s is damaged; it holds no data and can be deleted", badger.KeyRegistryFileName)
	}
	return ignoreMissing(err)
}

func (d *directory) removeScratch() error {
	names, err := d.names()
	return errors.Join(err, d.remove(slices.DeleteFunc(names, func(name string) bool { return !isScratch(name) })))
}

func (d *directory) remove(names []string) (err error) {
	for _, name := range names {
		err = errors.Join(err, ignoreMissing(os.Remove(d.file(name))))
	}
	return err
}
