package badgerkv_test

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/backendtest"
)

// labelledGraph returns an open database with a live labelling.
func labelledGraph(t testing.TB, dir string, edges []kith.Edge, options ...kith.Option) *kith.DB {
	db := backendtest.Open(t, dir, options...)
	must(t, backendtest.Load(t.Context(), db, edges))
	must(t, backendtest.Label(t.Context(), db))
	return db
}

// answers returns all that a database holds, and a local query's result.
func answers(t *testing.T, dir string) (lines []string, err error) {
	db, err := kith.Open(dir, kith.ReadOnly())
	if err != nil {
		return nil, err
	}
	defer func() { must(t, db.Close()) }()
	near, err := db.Local(t.Context(), "1")
	if err != nil {
		return nil, err
	}
	lines, err = backendtest.Dump(t.Context(), db)
	return append(lines, near.Members...), err
}

func TestDamagedGraphGivesAnErrorOrTheRightAnswer(t *testing.T) {
	dir := newDir(t)
	must(t, labelledGraph(t, dir, backendtest.Edges(t, 200)).Close())
	db := backendtest.Open(t, dir)
	for i := range 3 {
		must(t, backendtest.AddEdge(t.Context(), db, "1", fmt.Sprint("new", i)))
	}
	image := crashImage(t, dir)
	must(t, db.Close())
	want, err := answers(t, dir)
	must(t, err)

	for _, name := range append(namesWith(image, ".sst"), namesWith(image, ".mem")...) {
		refused := 0
		for how, changed := range damages(image[name]) {
			damaged := maps.Clone(image)
			if damaged[name] = changed; changed == nil {
				delete(damaged, name)
			}
			switch got, err := answers(t, writeFiles(t, damaged)); {
			case errors.Is(err, kith.ErrCorrupt):
				refused++
			case err != nil || !slices.Equal(got, want):
				t.Errorf("%s %s: got %d of %d lines and error %v, want the same or ErrCorrupt", name, how, len(got), len(want), err)
			}
		}
		if refused == 0 {
			t.Errorf("%s: no damage was noticed", name)
		}
	}
}

func startDialogue(t testing.TB, first string, args ...string) *backendtest.Dialogue {
	t.Helper()
	process, err := backendtest.Start(t, args...)
	must(t, err)
	t.Cleanup(process.Kill)
	_, err = process.Ask(first)
	must(t, err)
	return process
}

func wantOutput(t *testing.T, status int, want string, args ...string) {
	t.Helper()
	if got := backendtest.Run(t, status, args...); !strings.Contains(got, want) {
		t.Errorf("kith %q: got %s, want %q", args, got, want)
	}
}

func TestCommandsShareADirectoryOnlyToRead(t *testing.T) {
	t.Parallel()
	dir := newDir(t)
	must(t, labelledGraph(t, dir, backendtest.Edges(t, 200)).Close())

	writer := startDialogue(t, "1 new", "--db", dir, "add", "--batch", "1")
	var refused sync.WaitGroup
	refused.Go(func() { wantOutput(t, 1, "in use", "--db", dir, "add", "1", "refused") })
	refused.Go(func() { wantOutput(t, 1, "in use", "--db", dir, "stats") })
	refused.Wait()
	writer.Kill()

	// The first of these recovers the directory, and stays while the others read.
	startDialogue(t, "new", "--db", dir, "local")
	startDialogue(t, "new", "--db", dir, "local")
	wantOutput(t, 0, "201 nodes", "--db", dir, "check")
	wantOutput(t, 1, "in use", "--db", dir, "add", "1", "refused")

	paths, err := filepath.Glob(filepath.Join(dir, "*"))
	must(t, err)
	for _, path := range append(paths, dir) {
		info, err := os.Stat(path)
		if must(t, err); info.Mode().Perm()&0o077 != 0 && runtime.GOOS != "windows" {
			t.Errorf("%s has mode %v", path, info.Mode())
		}
	}
}

func TestServerLocationsAreNotDirectories(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, location := range []string{
		"postgres://ada:SECRET@db/main", "postgres:/ada:SECRET@db", "postgresql//ada:SECRET@db",
		"mysql://ada:SECRET@db", "host=db password=SECRET", "host=db dbname=main",
	} {
		_, err := kith.Open(location)
		if err == nil || !strings.Contains(err.Error(), "pgkv.Open") || strings.Contains(err.Error(), "SECRET") {
			t.Errorf("%s: got error %v, want one that names pgkv.Open and no password", location, err)
		}
	}
	if made := files(t, "."); len(made) > 0 {
		t.Errorf("files were made: %v", made)
	}
	for _, dir := range []string{"postgres", "user=ada"} {
		backendtest.Open(t, dir)
	}
}
