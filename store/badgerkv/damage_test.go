package badgerkv_test

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kithdb/kith/store/badgerkv"
	"github.com/kithdb/kith/store/kv"
)

// crashImage returns the files of an open database as a kill would leave them,
// less most of their zeros.
func crashImage(t *testing.T, dir string) model {
	image := files(t, dir)
	for name, data := range image {
		if name == "DISCARD" || name == "RESERVE" || strings.HasSuffix(name, ".mem") || strings.HasSuffix(name, ".vlog") {
			image[name] = data[:len(bytes.TrimRight(data, "\x00"))+40]
		}
	}
	return image
}

// layeredImage returns a crashed database with newer values and deletions in
// the log and in level 0, over older values in the bottom level.
func layeredImage(t *testing.T) (image, m model) {
	dir, m := newDir(t), model{}
	for _, writes := range [][]kv.Write{pages(0, 100, 500, 1), append(pages(0, 25, 500, 2)[2:], pages(0, 2, 0, 0)...)} {
		s := open(t, dir, kv.Options{})
		m.commit(t, s, writes)
		must(t, s.Close())
	}
	s := open(t, dir, kv.Options{})
	for i := range 3 {
		m.commit(t, s, pages(0, 3+i, 50, 3)[2+i:])
	}
	return crashImage(t, dir), m
}

// damages yields ways to damage a file: nil removes it.
func damages(data []byte) map[string][]byte {
	all := map[string][]byte{"removed": nil, "zeroed": make([]byte, len(data))}
	spread, tail := 12, 16
	if testing.Short() {
		spread, tail = 4, 4
	}
	for i := range data {
		if i%(len(data)/spread+1) == 0 || i >= len(data)-tail {
			flipped := bytes.Clone(data)
			flipped[i] ^= 0x40 << (i % 2)
			all[fmt.Sprint("flipped at ", i)] = flipped
		}
		if i%(len(data)/spread+1) == 0 || i == len(data)-1 {
			all[fmt.Sprint("cut at ", i)] = data[:i]
		}
	}
	return all
}

// readEverything returns ErrCorrupt, or nil if every answer was right.
func readEverything(t *testing.T, dir string, want model) error {
	s, err := badgerkv.Open(t.Context(), dir, kv.Options{ReadOnly: true})
	if err != nil {
		return err
	}
	defer func() { must(t, s.Close()) }()
	r, err := s.Snapshot(t.Context())
	must(t, err)
	defer r.Release()
	var failure error
	for i := range 100 {
		key := pageKey(0, i)
		value, err := r.Get(t.Context(), key)
		if err == nil && !bytes.Equal(value, want[string(key)]) {
			return fmt.Errorf("Get(%s) gave a wrong answer", key)
		}
		var scanned []byte
		scanErr := r.Scan(t.Context(), key, pageKey(0, i+1), func(_, value []byte) error {
			scanned = bytes.Clone(value)
			return nil
		})
		if scanErr == nil && !bytes.Equal(scanned, want[string(key)]) {
			return fmt.Errorf("a scan of %s gave a wrong answer", key)
		}
		failure = errors.Join(failure, err, scanErr)
	}
	got, err := scanAll(t.Context(), r)
	for key, value := range got {
		if !bytes.Equal(value, want[key]) {
			return fmt.Errorf("the scan visited a wrong value of %s", key)
		}
	}
	if err == nil && (len(got) != len(want) || failure != nil) {
		return fmt.Errorf("the scan found %d of %d keys, and no damage", len(got), len(want))
	}
	return err
}

func TestDamageIsNeverAWrongAnswer(t *testing.T) {
	image, want := layeredImage(t)
	t.Run("crashed", func(t *testing.T) { tryDamages(t, image, want) })

	dir := writeFiles(t, image)
	must(t, open(t, dir, kv.Options{}).Close())
	t.Run("closed", func(t *testing.T) { tryDamages(t, files(t, dir), want) })
}

func tryDamages(t *testing.T, image, want model) {
	must(t, readEverything(t, writeFiles(t, image), want))
	for name, data := range image {
		noticed := 0
		ways := damages(data)
		for how, changed := range ways {
			damaged := maps.Clone(image)
			if damaged[name] = changed; changed == nil {
				delete(damaged, name)
			}
			switch err := readEverything(t, writeFiles(t, damaged), want); {
			case errors.Is(err, kv.ErrCorrupt):
				noticed++
			case err != nil:
				t.Errorf("%s %s: %v", name, how, err)
			}
		}
		// Every byte of these files counts.
		vital := strings.HasSuffix(name, ".sst") || slices.Contains([]string{"KITH", "HIGHWATER", "MANIFEST"}, name)
		if vital && noticed < len(ways) {
			t.Errorf("%s: %d of %d kinds of damage were noticed", name, noticed, len(ways))
		}
	}
}

func namesWith(image model, suffix string) []string {
	names := slices.Sorted(maps.Keys(image))
	return slices.DeleteFunc(names, func(name string) bool { return !strings.HasSuffix(name, suffix) })
}

func TestCutLogOrManifestIsRefusedUntouched(t *testing.T) {
	image, _ := layeredImage(t)
	for _, name := range []string{namesWith(image, ".mem")[0], "MANIFEST"} {
		damaged := maps.Clone(image)
		damaged[name] = image[name][:len(image[name])/2]
		wantRefusedUntouched(t, writeFiles(t, damaged), kv.ErrCorrupt)
	}
}

// A power cut can keep the first parts of a large commit and lose the last.
func TestPartOfACommitIsUndone(t *testing.T) {
	dir, m := newDir(t), model{}
	s := open(t, dir, kv.Options{})
	m.commit(t, s, pages(0, 300, 100, 1))
	mark := files(t, dir)["HIGHWATER"]
	must(t, tryWrite(t.Context(), s, nil, append(pages(0, 100, 0, 0), pages(0, 900, 4000, 2)[100:]...)))
	image := crashImage(t, dir)
	log := namesWith(image, ".mem")[0]
	image[log], image["HIGHWATER"] = image[log][:len(image[log])-1000], mark

	dir = writeFiles(t, image)
	for _, o := range []kv.Options{{ReadOnly: true}, {}, {ReadOnly: true}} {
		s := open(t, dir, o)
		if !o.ReadOnly {
			m.commit(t, s, pages(1, 1, 10, 3))
		}
		m.want(t, s)
		must(t, s.Close())
	}
}

func flipFirstTable(t *testing.T, dir string) (path string, undo func()) {
	path = filepath.Join(dir, namesWith(files(t, dir), ".sst")[0])
	flip := func() {
		file, err := os.OpenFile(path, os.O_RDWR, 0)
		must(t, err)
		b := []byte{0}
		_, err = file.ReadAt(b, 20_000)
		must(t, err)
		_, err = file.WriteAt([]byte{^b[0]}, 20_000)
		must(t, errors.Join(err, file.Close()))
	}
	flip()
	return path, flip
}

// Badger's compaction would drop the rest of the table and checksum the result.
func TestDamagedTablesAreNotMerged(t *testing.T) {
	for _, size := range []int{1000, 300_000} { // merged on closing, and while open
		dir, m := newDir(t), model{}
		s := open(t, dir, kv.Options{})
		m.commit(t, s, pages(0, 100, 500, 1))
		must(t, s.Close())
		_, undo := flipFirstTable(t, dir)

		s = open(t, dir, kv.Options{NoSync: true})
		m.stage(t, s, pages(1, 100, size, 2))
		wantError(t, s.Close(), kv.ErrCorrupt)
		undo()
		m.want(t, open(t, dir, kv.Options{ReadOnly: true}))
	}
}

func TestDamageWhileOpen(t *testing.T) {
	dir, m := newDir(t), model{}
	s := open(t, dir, kv.Options{})
	m.commit(t, s, pages(0, 100, 500, 1))
	must(t, s.Close())
	s = open(t, dir, kv.Options{ReadOnly: true})
	m.want(t, s)

	path, undo := flipFirstTable(t, dir)
	badgerkv.ExpireTrust(s)
	_, err := contents(t.Context(), s)
	wantError(t, err, kv.ErrCorrupt)
	undo()
	m.want(t, s)

	if os.Truncate(path, 0) == nil { // Windows protects a mapped file
		_, err = contents(t.Context(), s)
		wantError(t, err, kv.ErrCorrupt)
	}
}

// A table that is read often is read through a memory map.
func TestDamageUnderAMuchReadTable(t *testing.T) {
	dir, m := newDir(t), model{}
	s := open(t, dir, kv.Options{})
	m.commit(t, s, pages(0, 100, 500, 1))
	must(t, s.Close())
	r, err := open(t, dir, kv.Options{ReadOnly: true}).Snapshot(t.Context())
	must(t, err)
	defer r.Release()
	getAll := func() (failure error) {
		for key, want := range m {
			value, err := r.Get(t.Context(), []byte(key))
			if failure = errors.Join(failure, err); err == nil && !bytes.Equal(value, want) {
				t.Fatalf("Get(%s) gave a wrong answer", key)
			}
		}
		return failure
	}
	must(t, getAll())
	path, undo := flipFirstTable(t, dir)
	wantError(t, getAll(), kv.ErrCorrupt)
	undo()
	must(t, getAll())
	if os.Truncate(path, 0) == nil {
		wantError(t, getAll(), kv.ErrCorrupt)
	}
}
