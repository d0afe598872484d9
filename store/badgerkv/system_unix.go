//go:build unix

package badgerkv

import (
	"errors"
	"math"
	"os"

	"golang.org/x/sys/unix"

	"github.com/kithdb/kith/store/kv"
)

// tryLock locks the directory itself, as Badger does, so Badger's own tools
// respect the lock. Closing the file ends it.
func tryLock(dir string, exclusive bool) (*os.File, error) {
	file, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	how := unix.LOCK_SH
	if exclusive {
		how = unix.LOCK_EX
	}
	err = unix.Flock(int(file.Fd()), how|unix.LOCK_NB)
	if err == nil {
		return file, nil
	}
	if errors.Is(err, unix.EWOULDBLOCK) {
		err = kv.ErrInUse
	}
	return nil, errors.Join(err, file.Close())
}

// freeSpace returns the bytes that can be written to the disk that holds file.
func freeSpace(file *os.File) (uint64, error) {
	const spareInodes = 16
	var stat unix.Statfs_t
	switch err := unix.Fstatfs(int(file.Fd()), &stat); {
	case err != nil:
		return 0, err
	case stat.Blocks == 0:
		return math.MaxInt64, nil // the file system does not say
	case stat.Files > 0 && stat.Ffree < spareInodes:
		return 0, nil
	}
	return uint64(max(stat.Bavail, 0)) * uint64(stat.Bsize), nil //nolint:unconvert // the types differ between systems
}

func isDiskFull(err error) bool {
	return errors.Is(err, unix.ENOSPC) || errors.Is(err, unix.EDQUOT)
}

func syncDirectory(dir string) error {
	file, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}
