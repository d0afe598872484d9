package badgerkv_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"go.uber.org/goleak"

	"github.com/kithdb/kith/cmd/cli"
	"github.com/kithdb/kith/internal/backendtest"
	"github.com/kithdb/kith/store/badgerkv"
	"github.com/kithdb/kith/store/kv"
	"github.com/kithdb/kith/store/kv/kvtest"
)

func TestMain(m *testing.M) {
	if dir := os.Getenv(childDir); dir != "" {
		fmt.Fprintln(os.Stderr, writeUntilKilled(dir))
		os.Exit(1)
	}
	if backendtest.IsCommand() {
		cli.Main()
	}
	goleak.VerifyTestMain(m)
}

func TestConformance(t *testing.T) {
	t.Parallel()
	kvtest.Run(t, kvtest.Backend{Open: badgerkv.Open, Location: func(t *testing.T) string { return newDir(t) }})
}

func TestConformanceInMemory(t *testing.T) {
	kvtest.Run(t, kvtest.Backend{Open: badgerkv.OpenInMemory, Location: func(*testing.T) string { return "" }, Volatile: true})
}

func newDir(t testing.TB) string { return filepath.Join(t.TempDir(), "db") }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Fatalf("got error %v, want %v", got, want)
	}
}

func open(t testing.TB, dir string, o kv.Options) kv.Store {
	t.Helper()
	s, err := badgerkv.Open(t.Context(), dir, o)
	must(t, err)
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func pageKey(generation, i int) []byte { return fmt.Appendf(nil, "p%04d/%07d", generation, i) }

// pages returns n writes of size random bytes each. Size 0 deletes.
func pages(generation, n, size int, seed uint64) []kv.Write {
	source := rand.NewChaCha8([32]byte{byte(seed), byte(seed >> 8), byte(seed >> 16)})
	writes := make([]kv.Write, n)
	for i := range writes {
		writes[i].Key = pageKey(generation, i)
		if size > 0 {
			writes[i].Value = make([]byte, size)
			_, _ = source.Read(writes[i].Value)
		}
	}
	return writes
}

func tryWrite(ctx context.Context, s kv.Store, staged, committed []kv.Write) error {
	w, err := s.Begin(ctx)
	if err != nil {
		return err
	}
	defer w.Release()
	if err := w.Stage(ctx, staged); err != nil {
		return err
	}
	return w.Commit(ctx, committed)
}

// model is what a store should hold.
type model map[string][]byte

func (m model) apply(writes []kv.Write) {
	for _, w := range writes {
		if m[string(w.Key)] = w.Value; w.Value == nil {
			delete(m, string(w.Key))
		}
	}
}

func (m model) commit(t testing.TB, s kv.Store, writes []kv.Write) {
	t.Helper()
	must(t, tryWrite(t.Context(), s, nil, writes))
	m.apply(writes)
}

func (m model) stage(t testing.TB, s kv.Store, writes []kv.Write) {
	t.Helper()
	must(t, tryWrite(t.Context(), s, writes, nil))
	m.apply(writes)
}

func (m model) size() (size int64) {
	for key, value := range m {
		size += int64(len(key) + len(value))
	}
	return size
}

func (m model) equal(other model) bool { return maps.EqualFunc(m, other, bytes.Equal) }

func (m model) want(t testing.TB, s kv.Store) {
	t.Helper()
	r, err := s.Snapshot(t.Context())
	must(t, err)
	defer r.Release()
	m.wantIn(t, r)
}

func (m model) wantIn(t testing.TB, r kv.Reader) {
	t.Helper()
	got, err := scanAll(t.Context(), r)
	must(t, err)
	if !m.equal(got) {
		t.Fatalf("the store's %d keys and values differ from the model's %d", len(got), len(m))
	}
	for key := range m {
		for _, key := range []string{key, key + "x", key[:len(key)-1] + "0"} {
			value, err := r.Get(t.Context(), []byte(key))
			must(t, err)
			if !bytes.Equal(value, m[key]) {
				t.Fatalf("Get(%s) differs from the model", key)
			}
		}
	}
}

func contents(ctx context.Context, s kv.Store) (model, error) {
	r, err := s.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	defer r.Release()
	return scanAll(ctx, r)
}

func scanAll(ctx context.Context, r kv.Reader) (model, error) {
	all := model{}
	return all, r.Scan(ctx, nil, nil, func(key, value []byte) error {
		all[string(key)] = bytes.Clone(value)
		return nil
	})
}

// files returns the contents of a directory's files, by name.
func files(t testing.TB, dir string) model {
	t.Helper()
	entries, err := os.ReadDir(dir)
	must(t, err)
	all := model{}
	for _, entry := range entries {
		all[entry.Name()], err = os.ReadFile(filepath.Join(dir, entry.Name()))
		must(t, err)
	}
	return all
}

// writeFiles makes a new directory of files.
func writeFiles(t testing.TB, all model) string {
	t.Helper()
	dir := t.TempDir()
	for name, data := range all {
		must(t, os.WriteFile(filepath.Join(dir, name), data, 0o600))
	}
	return dir
}

// diskSize adds up the lengths of the files that match a pattern.
func diskSize(t testing.TB, dir, pattern string) (size int64) {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(dir, pattern))
	must(t, err)
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil { // a merge may have removed it
			size += info.Size()
		}
	}
	return size
}
