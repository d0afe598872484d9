package badgerkv_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/kithdb/kith/store/badgerkv"
	"github.com/kithdb/kith/store/kv"
)

// smallDisk mounts a file system of the given size, and returns where.
func smallDisk(t *testing.T, size string) string {
	disk := t.TempDir()
	if err := unix.Mount("tmpfs", disk, "tmpfs", 0, "size="+size); err != nil {
		t.Skipf("cannot mount a small tmpfs: %v", err)
	}
	t.Cleanup(func() { must(t, unix.Unmount(disk, unix.MNT_DETACH)) })
	return disk
}

// fill takes every free byte of a disk, as another program might.
func fill(t *testing.T, disk string) (free func()) {
	file, err := os.CreateTemp(disk, "filler")
	must(t, err)
	for chunk := make([]byte, 1<<20); err == nil; {
		_, err = file.Write(chunk)
	}
	wantError(t, err, unix.ENOSPC)
	must(t, file.Close())
	return func() { must(t, os.Remove(file.Name())) }
}

func TestWritingFillsTheDisk(t *testing.T) {
	for _, size := range []string{"2m", "20m", "48m"} {
		dir, m := filepath.Join(smallDisk(t, size), "db"), model{}
		s := open(t, dir, kv.Options{})
		for generation := 0; ; generation++ {
			writes := pages(generation, 50, 4000, 1)
			err := tryWrite(t.Context(), s, nil, writes)
			if errors.Is(err, kv.ErrNoSpace) && generation > 0 {
				break
			}
			must(t, err)
			m.apply(writes)
		}
		m.want(t, s)
		must(t, s.Close())
		m.want(t, open(t, dir, kv.Options{ReadOnly: true}))
	}
}

func TestAnotherProgramFillsTheDisk(t *testing.T) {
	disk := smallDisk(t, "24m")
	dir, m := filepath.Join(disk, "db"), model{}
	s := open(t, dir, kv.Options{})
	m.commit(t, s, pages(0, 1000, 4000, 1))
	freeFirst := fill(t, disk)
	wantError(t, tryWrite(t.Context(), s, nil, pages(1, 1, 10, 1)), kv.ErrNoSpace)
	wantError(t, tryWrite(t.Context(), s, pages(1, 1, 10, 1), nil), kv.ErrNoSpace)
	m.want(t, s)
	must(t, s.Close())

	freeSecond := fill(t, disk)
	for _, path := range []string{dir, filepath.Join(disk, "new")} {
		_, err := badgerkv.Open(t.Context(), path, kv.Options{})
		wantError(t, err, kv.ErrNoSpace)
	}
	s = open(t, dir, kv.Options{ReadOnly: true})
	m.want(t, s)
	must(t, s.Close())

	freeFirst()
	freeSecond()
	s = open(t, dir, kv.Options{})
	m.commit(t, s, pages(1, 1, 10, 1))
	m.want(t, s)
}

func TestCrashOnAFullDisk(t *testing.T) {
	image, m := layeredImage(t)
	disk := smallDisk(t, "1m")
	for name, data := range image {
		must(t, os.WriteFile(filepath.Join(disk, name), data, 0o600))
	}
	must(t, os.Truncate(filepath.Join(disk, namesWith(image, ".mem")[0]), 16<<20))
	fill(t, disk)
	m.want(t, open(t, disk, kv.Options{ReadOnly: true}))
}
