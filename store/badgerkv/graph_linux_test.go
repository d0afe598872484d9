package badgerkv_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/backendtest"
)

func TestGraphSurvivesAFullDisk(t *testing.T) {
	disk := smallDisk(t, "8m")
	ctx, dir, edges := t.Context(), filepath.Join(disk, "db"), backendtest.Edges(t, 300)
	db, twin := labelledGraph(t, dir, edges), labelledGraph(t, "", edges, kith.InMemory())

	// An import that fills the disk part of the way through.
	_, err := db.Load(ctx, func(loader *kith.Loader) (err error) {
		for i := range 120 {
			err = errors.Join(err, loader.AddNode(kith.Node{Key: fmt.Sprint("large", i), Properties: map[string]any{"text": strings.Repeat(".", 100_000)}}))
		}
		return err
	})
	wantError(t, err, kith.ErrNoSpace)
	backendtest.WantSame(t, db, twin)

	free := fill(t, disk)
	wantError(t, backendtest.AddEdge(ctx, db, "1", "refused"), kith.ErrNoSpace)
	wantError(t, backendtest.Label(ctx, db), kith.ErrNoSpace)
	backendtest.WantSame(t, db, twin)
	must(t, db.Close())

	freeAgain := fill(t, disk)
	wantOutput(t, 1, "not enough free disk space", "--db", dir, "add", "1", "refused")
	wantOutput(t, 0, "300 nodes", "--db", dir, "check")

	free()
	freeAgain()
	db = backendtest.Open(t, dir)
	must(t, backendtest.AddEdge(ctx, db, "1", "new"))
	must(t, backendtest.AddEdge(ctx, twin, "1", "new"))
	backendtest.WantSame(t, db, twin)
}

// peakResident returns the most bytes that a process has had in memory.
func peakResident(t testing.TB, pid int) (bytes int64) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	must(t, err)
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	_, err = fmt.Sscan(rest, &bytes)
	must(t, err)
	return bytes << 10
}

func TestSmallGraphAddsLittleResidentMemory(t *testing.T) {
	if info, _ := debug.ReadBuildInfo(); slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("the race detector multiplies memory")
	}
	const alone = "KITH_TEST_ALONE"
	if os.Getenv(alone) == "" {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), alone+"=1")
		output, err := child.CombinedOutput()
		t.Logf("%s", output)
		must(t, err)
		return
	}
	edges := backendtest.Edges(t, 1000)
	before := peakResident(t, os.Getpid())
	db := labelledGraph(t, newDir(t), edges)
	for i := range 100 {
		must(t, backendtest.AddEdge(t.Context(), db, strconv.Itoa(i), strconv.Itoa(2*i)))
		_, err := db.Local(t.Context(), strconv.Itoa(i))
		must(t, err)
	}
	added := peakResident(t, os.Getpid()) - before
	t.Logf("added %.1f MB", float64(added)/1e6)
	wantAtMost(t, "resident bytes added", added, 50e6)
}
