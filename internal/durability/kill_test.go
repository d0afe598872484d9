package durability

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/backendtest"
	"github.com/kithdb/kith/store/kv"
	"github.com/kithdb/kith/store/kv/kvtest"
)

var kills = flag.Int("kills", 25, "how many processes the TestKill tests kill in all")

const (
	childJob  = "KITH_TEST_CHILD"
	killTests = 5
)

// A job does its n-th piece of work on a database.
type job func(ctx context.Context, db *kith.DB, dir string, n int) error

var jobs = map[string]job{"commit": commitJob, "import": importJob, "label": labelJob, "restore": restoreJob}

func databaseIn(dir string) string { return filepath.Join(dir, "db") }

// runChild does a job's pieces from one number to another, and prints each
// number once its piece is acknowledged, after a 0 to say that it has begun.
func runChild(name string) {
	dir, first, last := os.Args[1], number(os.Args[2]), number(os.Args[3])
	fmt.Println(0)
	db, err := kith.Open(databaseIn(dir), kith.Backend(func(ctx context.Context, location string, o kv.Options) (kv.Store, error) {
		backend, err := backendOf(location)(ctx, location, o)
		limited := kvtest.Wrap(backend)
		if name == "label" {
			// This sends a small labelling the way of a large one, through staging.
			limited.LimitCommits(4096)
		}
		return limited, err
	}))
	for n := first; n <= last && err == nil; n++ {
		if err = jobs[name](context.Background(), db, dir, n); err == nil {
			fmt.Println(n)
		}
	}
	if err == nil {
		err = db.Close()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
	}
	os.Exit(0)
}

func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

// killer runs a job in child processes.
type killer struct {
	t        *testing.T
	job, dir string
	// span is how long a child takes if left alone.
	span time.Duration
}

func newKiller(t *testing.T, job string) *killer {
	if testing.Short() && job != "commit" {
		t.Skip("starts processes that write megabytes")
	}
	return &killer{t: t, job: job, dir: t.TempDir()}
}

// run starts a child and, unless delay is negative, kills it. It returns the
// last piece that was acknowledged, or first-1.
func (k *killer) run(first, last int, delay time.Duration) (acknowledged int, killed bool) {
	child := exec.Command(os.Args[0], k.dir, key(first), key(last))
	child.Env = append(os.Environ(), childJob+"="+k.job, "GORACE=atexit_sleep_ms=0")
	var complaints bytes.Buffer
	child.Stderr = &complaints
	pipe, err := child.StdoutPipe()
	must(k.t, err)
	must(k.t, child.Start())
	output := bufio.NewReader(pipe)
	_, _ = output.ReadString('\n')
	begun := time.Now()
	if delay >= 0 {
		defer time.AfterFunc(delay, func() { _ = child.Process.Kill() }).Stop()
	}
	printed, _ := io.ReadAll(output)
	if killed = child.Wait() != nil; !killed {
		k.span = time.Since(begun)
	}
	if complaints.Len() > 0 {
		k.t.Fatalf("the child failed: %s", &complaints)
	}
	return first - 1 + bytes.Count(printed, []byte("\n")), killed
}

// each calls trial until its share of the kills is done. The first child is left
// alone, to learn over what time to spread the others' deaths.
func (k *killer) each(trial func(run func(first, last int) (acknowledged int))) {
	done := 0
	for done < scaled(*kills/killTests, 2) {
		trial(func(first, last int) int {
			delay := time.Duration(-1)
			if k.span > 0 {
				delay = rand.N(k.span)
			}
			acknowledged, killed := k.run(first, last, delay)
			if killed {
				done++
			}
			return acknowledged
		})
	}
	k.t.Logf("%d kills", done)
}

// with opens the database for the length of use, and not of the test.
func (k *killer) with(use func(*kith.DB), options ...kith.Option) {
	db, err := kith.Open(databaseIn(k.dir), append(options, kith.NoSync())...)
	must(k.t, err)
	defer func() { must(k.t, db.Close()) }()
	use(db)
}

// inspect opens the database as a command that only reads would, or else to write.
func (k *killer) inspect(use func(*kith.DB)) {
	k.with(use, []kith.Option{kith.ReadOnly(), kith.MustExist()}[rand.IntN(2)])
}

func (k *killer) reset(fill func(*kith.DB)) {
	must(k.t, os.RemoveAll(databaseIn(k.dir)))
	k.with(fill)
}

func stats(t testing.TB, db *kith.DB) kith.Stats {
	t.Helper()
	s, err := db.Stats(t.Context())
	must(t, err)
	return s
}

const (
	streamCliques = 60
	streamWindow  = 4
)

// streamed returns the edges that commit n adds, and commit n+streamWindow removes.
func streamed(n int) (edges []kith.Edge) {
	if n < 1 {
		return nil
	}
	random := rand.New(rand.NewPCG(uint64(n), 0))
	for _, from := range random.Perm(5 * streamCliques)[:12] {
		edges = append(edges, kith.Edge{
			From: key(from), To: key(random.IntN(5 * streamCliques)), Type: "T" + key(n%(streamWindow+1)),
			Weight: 9, Properties: map[string]any{"n": int64(n)},
		})
	}
	return edges
}

func commitJob(ctx context.Context, db *kith.DB, _ string, n int) error {
	return db.Update(ctx, func(tx *kith.Tx) (err error) {
		for _, edge := range streamed(n - streamWindow) {
			err = errors.Join(err, tx.DeleteEdge(edge.From, edge.To, kith.Type(edge.Type)))
		}
		for _, edge := range streamed(n) {
			err = errors.Join(err, tx.AddEdge(edge.From, edge.To, kith.Type(edge.Type), kith.Weight(edge.Weight), kith.Properties(edge.Properties)))
		}
		return errors.Join(err, tx.AddNode("0", kith.Properties(map[string]any{"clock": n})))
	})
}

func startStream(t testing.TB, db *kith.DB) {
	must(t, backendtest.Load(t.Context(), db, ring(streamCliques)))
	goLive(t, db, "group", "leiden")
}

// streamClock returns the number of the last commit in g, or an error if g is
// not exactly what that commit leaves.
func streamClock(g *graph) (int, error) {
	clock, _ := g.nodes["0"].Properties["clock"].(int64)
	want := newGraph(ring(streamCliques)...)
	for n := max(1, int(clock)-streamWindow+1); n <= int(clock); n++ {
		want.load([]kith.Node{{Key: "0", Properties: map[string]any{"clock": clock}}}, streamed(n), false)
	}
	return int(clock), g.diff(want)
}

func wantAcknowledged(t *testing.T, last, acknowledged int) {
	t.Helper()
	if last != acknowledged && last != acknowledged+1 {
		t.Fatalf("number %d was acknowledged, and the database is at %d", acknowledged, last)
	}
}

func wantLive(t testing.TB, db *kith.DB) {
	t.Helper()
	for _, l := range stats(t, db).Labellings {
		if !l.Live || l.Stale {
			t.Fatalf("a labelling is no longer live: %+v", l)
		}
	}
}

func TestKillDuringCommits(t *testing.T) {
	k := newKiller(t, "commit")
	k.reset(func(db *kith.DB) { startStream(t, db) })
	last := 0
	k.each(func(run func(first, last int) int) {
		acknowledged := run(last+1, last+25)
		k.inspect(func(db *kith.DB) {
			var err error
			last, err = streamClock(audited(t, db, "group"))
			must(t, err)
			wantAcknowledged(t, last, acknowledged)
			wantLive(t, db)
		})
	})
}

// bulky returns edges whose properties are too much to be buffered for one commit.
func bulky(salt int) (edges []kith.Edge) {
	for i := range 2100 {
		edges = append(edges, kith.Edge{
			From: key(i % 500), To: key(i/500*101 + salt), Weight: float64(1 + i%3),
			Properties: map[string]any{"text": strings.Repeat(string(rune('a'+(i+salt)%26)), 2000)},
		})
	}
	return edges
}

func importJob(ctx context.Context, db *kith.DB, dir string, _ int) error {
	_, err := db.ImportFile(ctx, filepath.Join(dir, "edges.csv"), kith.Progress(func(string, float64) {
		_ = os.WriteFile(filepath.Join(dir, "begun"), nil, 0o600)
	}))
	return err
}

func testKillDuringImport(t *testing.T, prepare func(*kith.DB), old []kith.Edge) {
	k := newKiller(t, "import")
	file := bytes.NewBufferString("source,target,weight,text\n")
	for _, edge := range bulky(0) {
		fmt.Fprintf(file, "%s,%s,%g,%s\n", edge.From, edge.To, edge.Weight, edge.Properties["text"])
	}
	must(t, os.WriteFile(filepath.Join(k.dir, "edges.csv"), file.Bytes(), 0o600))
	before, after := newGraph(old...), newGraph(old...)
	after.load(nil, bulky(0), false)
	k.each(func(run func(first, last int) int) {
		k.reset(prepare)
		_ = os.Remove(filepath.Join(k.dir, "begun"))
		acknowledged := run(1, 1)
		_, notBegun := os.Stat(filepath.Join(k.dir, "begun"))
		done := false
		k.inspect(func(db *kith.DB) {
			got, unfinished := audited(t, db, "group"), stats(t, db).ImportUnfinished
			if done = got.diff(after) == nil; !done {
				wantAcknowledged(t, 0, acknowledged)
				must(t, got.diff(before))
			}
			// A child may die before it has marked its import.
			if want := !done && old != nil; unfinished != want && (unfinished || notBegun == nil) {
				t.Fatalf("ImportUnfinished is %t, and that the import is there is %t", unfinished, done)
			}
		})
		if !done {
			k.with(func(db *kith.DB) {
				must(t, importJob(t.Context(), db, k.dir, 1))
				must(t, audited(t, db, "group").diff(after))
				if wantLive(t, db); stats(t, db).ImportUnfinished {
					t.Fatal("a whole import is reported unfinished")
				}
			})
		}
	})
}

func TestKillDuringFirstImport(t *testing.T) { testKillDuringImport(t, func(*kith.DB) {}, nil) }

func TestKillDuringLaterImport(t *testing.T) {
	testKillDuringImport(t, func(db *kith.DB) { startStream(t, db) }, ring(streamCliques))
}

const gridRows, gridColumns = 900, 3

// gridGroup says which triangle a node is in, among the edges of one type.
var gridGroup = map[string]func(node int) int{
	"NEAR": func(node int) int { return node / gridColumns },
	"FAR":  func(node int) int { return node % gridRows },
}

func gridType(n int) string { return []string{"NEAR", "FAR"}[n%2] }

func labelJob(ctx context.Context, db *kith.DB, _ string, n int) error {
	_, err := db.Detect(ctx, kith.Method("leiden"), kith.Types(gridType(n)), kith.Seed(uint64(n)), kith.Write("group"))
	return err
}

func TestKillDuringLabelling(t *testing.T) {
	k := newKiller(t, "label")
	var edges []kith.Edge
	for node := range gridRows * gridColumns {
		edges = append(edges,
			kith.Edge{From: key(node), To: key(node - node%gridColumns + (node+1)%gridColumns), Type: "NEAR", Weight: 1},
			kith.Edge{From: key(node), To: key((node + gridRows) % (gridRows * gridColumns)), Type: "FAR", Weight: 1})
	}
	last := 1
	k.reset(func(db *kith.DB) {
		must(t, backendtest.Load(t.Context(), db, edges))
		must(t, labelJob(t.Context(), db, "", last))
	})
	k.each(func(run func(first, last int) int) {
		acknowledged := run(last+1, last+8)
		k.inspect(func(db *kith.DB) {
			last = int(stats(t, db).Labellings[0].Seed)
			wantAcknowledged(t, last, acknowledged)
			ids := map[int]int64{}
			for key, node := range audited(t, db).nodes {
				group, id := gridGroup[gridType(last)](number(key)), node.Properties["group"].(int64)
				if ids[group] != 0 && ids[group] != id {
					t.Fatalf("labelling %d parts the triangle of node %s", last, key)
				}
				ids[group] = id
			}
			if distinct := len(slices.Compact(slices.Sorted(maps.Values(ids)))); distinct != gridRows {
				t.Fatalf("labelling %d has %d communities, want %d", last, distinct, gridRows)
			}
		})
	})
}

func restoreJob(ctx context.Context, db *kith.DB, dir string, n int) error {
	stream, err := os.ReadFile(filepath.Join(dir, key(n%2)))
	if err != nil {
		return err
	}
	return db.Restore(ctx, bytes.NewReader(stream), kith.Overwrite())
}

func TestKillDuringRestore(t *testing.T) {
	k := newKiller(t, "restore")
	var contents [2]*graph
	for i := range contents {
		db := open(t, "")
		must(t, backendtest.Load(t.Context(), db, bulky(i)))
		goLive(t, db, "group", "lpa")
		must(t, os.WriteFile(filepath.Join(k.dir, key(i)), backup(t, db), 0o600))
		contents[i] = audited(t, db)
	}
	last := 0
	k.each(func(run func(first, last int) int) {
		if rand.IntN(3) == 0 || last == 0 {
			k.reset(func(*kith.DB) {})
			last = 0
		}
		acknowledged := run(last+1, last+1)
		k.inspect(func(db *kith.DB) {
			got, want := audited(t, db), newGraph()
			if acknowledged > last || got.diff(contents[(last+1)%2]) == nil {
				last++
			}
			if last > 0 {
				want = contents[last%2]
			}
			must(t, got.diff(want))
		})
	})
}
