package badgerkv_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/dgraph-io/badger/v4"

	"github.com/kithdb/kith/store/badgerkv"
	"github.com/kithdb/kith/store/kv"
)

var everyMode = []kv.Options{{}, {MustExist: true}, {ReadOnly: true}}

func wantRefusedUntouched(t *testing.T, dir string, want error) {
	t.Helper()
	before := files(t, dir)
	for _, o := range everyMode {
		_, err := badgerkv.Open(t.Context(), dir, o)
		wantError(t, err, want)
	}
	if !files(t, dir).equal(before) {
		t.Fatal("a refused open changed the files")
	}
}

// closedDatabase returns the directory of a small database.
func closedDatabase(t *testing.T) (string, model) {
	dir, m := newDir(t), model{}
	s := open(t, dir, kv.Options{})
	m.commit(t, s, pages(0, 10, 100, 1))
	must(t, s.Close())
	return dir, m
}

func TestForeignPlacesAreRefused(t *testing.T) {
	for _, foreign := range []model{
		{"notes.txt": []byte("mine")},
		{"KITH": []byte("and kin\n")},
		{"KITH": nil, "notes.txt": []byte("mine")},
		{"HIGHWATER": []byte("4.2 m")},
	} {
		wantRefusedUntouched(t, writeFiles(t, foreign), kv.ErrForeign)
	}

	dir := t.TempDir()
	other, err := badger.Open(smallHost(dir))
	must(t, err)
	_, err = badgerkv.Open(t.Context(), dir, kv.Options{})
	wantError(t, err, kv.ErrForeign)
	must(t, other.Close())
	wantRefusedUntouched(t, dir, kv.ErrForeign)

	for _, o := range everyMode {
		_, err := badgerkv.Open(t.Context(), filepath.Join(dir, "MANIFEST"), o)
		wantError(t, err, kv.ErrForeign)
		if _, err := badgerkv.Open(t.Context(), "", o); err == nil {
			t.Error("an empty location was opened")
		}
	}
}

func TestNewerLayoutIsRefused(t *testing.T) {
	dir, _ := closedDatabase(t)
	if got := string(files(t, dir)["KITH"]); got != "kith database, Badger layout 1\n" {
		t.Fatalf("the marker is %q", got)
	}
	must(t, os.WriteFile(filepath.Join(dir, "KITH"), []byte("kith database, Badger layout 2\nmore\n"), 0o600))
	wantRefusedUntouched(t, dir, kv.ErrNewerFormat)
}

func TestReadingChangesNoFile(t *testing.T) {
	dir, m := closedDatabase(t)
	before := files(t, dir)
	s := open(t, dir, kv.Options{ReadOnly: true})
	m.want(t, s)
	must(t, s.Close())
	refusal := errors.New("newer format")
	_, err := badgerkv.Open(t.Context(), dir, kv.Options{Verify: func(context.Context, kv.Reader) error { return refusal }})
	wantError(t, err, refusal)
	if !files(t, dir).equal(before) {
		t.Fatal("the files changed")
	}

	missing := newDir(t)
	_, err = badgerkv.Open(t.Context(), missing, kv.Options{ReadOnly: true})
	wantError(t, err, kv.ErrNotExist)
	_, err = os.Stat(missing)
	wantError(t, err, os.ErrNotExist)
}

func TestUnfinishedCreation(t *testing.T) {
	for _, left := range []model{
		{"KITH": nil},
		{"KITH": nil, "HIGHWATER": nil},
		{"KITH": nil, "HIGHWATER": make([]byte, 20), "MANIFEST-REWRITE": []byte("Bd")},
		{"KITH": nil, "HIGHWATER": make([]byte, 20), "MANIFEST": []byte("Bdgr")},
	} {
		dir, m := writeFiles(t, left), model{}
		s := open(t, dir, kv.Options{ReadOnly: true})
		m.want(t, s)
		must(t, s.Close())
		s = open(t, dir, kv.Options{})
		m.commit(t, s, pages(0, 1, 10, 1))
		must(t, s.Close())
		m.want(t, open(t, dir, kv.Options{ReadOnly: true}))
	}
}

func TestLockIsAwaited(t *testing.T) {
	dir, m := closedDatabase(t)
	reading := open(t, dir, kv.Options{ReadOnly: true})
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	_, err := badgerkv.Open(ctx, dir, kv.Options{})
	wantError(t, err, context.DeadlineExceeded)
	time.AfterFunc(20*time.Millisecond, func() { _ = reading.Close() })
	m.want(t, open(t, dir, kv.Options{}))
}

func TestFilesArePrivate(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no file modes")
	}
	dir := t.TempDir()
	must(t, os.Chmod(dir, 0o755))
	s := open(t, dir, kv.Options{})
	model{}.commit(t, s, pages(0, 10, 100, 1))
	for range 2 {
		paths, err := filepath.Glob(filepath.Join(dir, "*"))
		must(t, err)
		for _, path := range append(paths, dir) {
			info, err := os.Stat(path)
			must(t, err)
			if info.Mode().Perm()&0o077 != 0 {
				t.Errorf("%s has mode %v", path, info.Mode())
			}
		}
		must(t, s.Close())
	}
}

func TestCloseWaitsForCallsAndEndsTheRest(t *testing.T) {
	dir, _ := closedDatabase(t)
	s := open(t, dir, kv.Options{})
	w, err := s.Begin(t.Context())
	must(t, err)
	waiting, closed := make(chan error), make(chan error)
	go func() {
		_, err := s.Begin(t.Context())
		waiting <- err
	}()
	visits := 0
	must(t, w.Scan(t.Context(), nil, nil, func(_, _ []byte) error {
		if visits++; visits == 1 {
			go func() { closed <- s.Close() }()
			wantError(t, <-waiting, kv.ErrClosed)
		}
		return nil
	}))
	must(t, <-closed)
	if visits != 10 {
		t.Errorf("the scan saw %d of 10 keys", visits)
	}
	wantError(t, w.Commit(t.Context(), pages(0, 1, 1, 1)), kv.ErrClosed)
	w.Release()
}

func TestCommitLimit(t *testing.T) {
	s, m := open(t, newDir(t), kv.Options{NoSync: true, Memory: 1}), model{}
	wantError(t, tryWrite(t.Context(), s, nil, pages(0, 2700, 4000, 1)), kv.ErrTooLarge)
	m.commit(t, s, pages(0, 2400, 4000, 1))
	m.want(t, s)
}
