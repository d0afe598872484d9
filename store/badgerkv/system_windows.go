package badgerkv

import (
	"errors"
	"os"
	"path/filepath"

	"golang.org/x/sys/windows"

	"github.com/kithdb/kith/store/kv"
)

// tryLock locks a file in the directory. Closing the file ends the lock.
func tryLock(dir string, exclusive bool) (*os.File, error) {
	file, err := os.OpenFile(filepath.Join(dir, lockFile), os.O_RDONLY|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	var how uint32 = windows.LOCKFILE_FAIL_IMMEDIATELY
	if exclusive {
		how |= windows.LOCKFILE_EXCLUSIVE_LOCK
	}
	err = windows.LockFileEx(windows.Handle(file.Fd()), how, 0, 1, 0, new(windows.Overlapped))
	if err == nil {
		return file, nil
	}
	if errors.Is(err, windows.ERROR_LOCK_VIOLATION) {
		err = kv.ErrInUse
	}
	return nil, errors.Join(err, file.Close())
}

// freeSpace returns the bytes that can be written to the disk that holds file.
func freeSpace(file *os.File) (free uint64, err error) {
	dir, err := windows.UTF16PtrFromString(filepath.Dir(file.Name()))
	if err == nil {
		err = windows.GetDiskFreeSpaceEx(dir, &free, nil, nil)
	}
	return free, err
}

func isDiskFull(err error) bool {
	return errors.Is(err, windows.ERROR_DISK_FULL) || errors.Is(err, windows.ERROR_HANDLE_DISK_FULL)
}

// syncDirectory does nothing: Windows cannot sync a directory.
func syncDirectory(string) error { return nil }
