package badgerkv

import (
	"errors"
	"fmt"
	"os"

	"github.com/dustin/go-humanize"

	"github.com/kithdb/kith/store/kv"
)

// Badger writes through memory maps of sparse files, so on a full disk it gets
// no error but a fatal signal. Nothing is handed to it without room to finish.
// All methods here accept a nil directory, which stands for memory.

const (
	// spareSpace covers headers, the manifest and rounding to blocks.
	spareSpace = 512 << 10

	// maxReserve is the fullest that a memtable gets: one transaction over.
	maxReserve = memTableSize * 5 / 4

	reserveStep = 64 << 10
)

// needFree returns ErrNoSpace unless size bytes are free, and some to spare.
func (d *directory) needFree(size int64) error {
	if d == nil {
		return nil
	}
	size += size/32 + spareSpace // tables have an index
	free, err := freeSpace(d.lock)
	if err != nil {
		return fmt.Errorf("find the free disk space: %w", err)
	}
	if free < uint64(size) {
		return fmt.Errorf("%w: %s needed, %s free", kv.ErrNoSpace, humanize.IBytes(uint64(size)), humanize.IBytes(free))
	}
	return nil
}

// makeRoom checks that size bytes can be logged, and flushed with those before
// them if the memtable fills, while leaving claimed bytes alone. It grows the
// reserve, a file that keeps room for the flush in Close however full others
// make the disk.
func (d *directory) makeRoom(size, unflushed, claimed int64) error {
	if d == nil {
		return nil
	}
	unflushed += size
	growth := max(min(unflushed, maxReserve)+reserveStep-d.reserved, 0)
	need := claimed + size + growth
	if unflushed >= memTableSize {
		need += unflushed
	}
	if err := d.needFree(need); err != nil || growth == 0 {
		return err
	}
	return asNoSpace(d.growReserve(growth))
}

var zeros [reserveStep]byte

func (d *directory) growReserve(growth int64) error {
	file, err := os.OpenFile(d.file(reserveFile), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	for goal := d.reserved + growth; err == nil && d.reserved < goal; {
		var n int
		n, err = file.Write(zeros[:])
		d.reserved += int64(n)
	}
	return errors.Join(err, file.Close())
}

func (d *directory) releaseReserve() error {
	d.reserved = 0
	return ignoreMissing(os.Remove(d.file(reserveFile)))
}

// asNoSpace adds ErrNoSpace to the system's own word for it.
func asNoSpace(err error) error {
	if isDiskFull(err) && !errors.Is(err, kv.ErrNoSpace) {
		return fmt.Errorf("%w: %w", kv.ErrNoSpace, err)
	}
	return err
}
