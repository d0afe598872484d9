package badgerkv_test

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/kithdb/kith/store/badgerkv"
	"github.com/kithdb/kith/store/kv"
)

var kills = flag.Int("kills", 16, "how many writing processes TestKills kills")

const childDir = "KITH_BADGERKV_CHILD"

// step returns the writes of the n-th commit, which replace all earlier ones.
// Every fifth is larger than a Badger transaction.
func step(n int) []kv.Write {
	size := 20
	if n%5 == 0 {
		size = 40_000
	}
	return append(pages(0, 64, size, uint64(n)), kv.Write{Key: []byte("n"), Value: []byte(strconv.Itoa(n))})
}

// lastStep returns the number of the commit that s holds, having checked that it is whole.
func lastStep(ctx context.Context, s kv.Store) (int, error) {
	got, err := contents(ctx, s)
	if err != nil || len(got) == 0 {
		return 0, err
	}
	n, err := strconv.Atoi(string(got["n"]))
	want := model{}
	if want.apply(step(n)); !want.equal(got) {
		return 0, fmt.Errorf("commit %d is there in part", n)
	}
	return n, err
}

// writeUntilKilled opens, commits and closes, and prints each commit's number.
func writeUntilKilled(dir string) error {
	ctx := context.Background()
	fmt.Println(0)
	for {
		s, err := badgerkv.Open(ctx, dir, kv.Options{NoSync: rand.IntN(2) == 0})
		if err != nil {
			return err
		}
		n, err := lastStep(ctx, s)
		for left := 1 << rand.IntN(6); err == nil && left > 0; left-- {
			n++
			if err = tryWrite(ctx, s, nil, step(n)); err == nil {
				fmt.Println(n)
			}
		}
		if err := errors.Join(err, s.Close()); err != nil {
			return err
		}
	}
}

// killWriter kills a writing process after a delay, and returns its last commit.
func killWriter(t *testing.T, dir string, delay time.Duration) int {
	child := exec.Command(os.Args[0])
	child.Env = append(os.Environ(), childDir+"="+dir)
	var output, complaints bytes.Buffer
	child.Stderr = &complaints
	pipe, err := child.StdoutPipe()
	must(t, err)
	must(t, child.Start())
	_, _ = pipe.Read(make([]byte, 2)) // it has started
	time.Sleep(delay)
	_ = child.Process.Kill()
	_, _ = output.ReadFrom(pipe)
	if _ = child.Wait(); complaints.Len() > 0 {
		t.Fatalf("the writer failed: %s", &complaints)
	}
	numbers := strings.Fields("0 " + output.String())
	n, err := strconv.Atoi(numbers[len(numbers)-1])
	must(t, err)
	return n
}

func TestKills(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var dir string
	acknowledged := 0
	for i := range *kills {
		limit := 200 * time.Millisecond
		if i%4 == 0 { // during creation
			dir, acknowledged, limit = newDir(t), 0, 8*time.Millisecond
		}
		acknowledged = max(acknowledged, killWriter(t, dir, time.Duration(random.Int64N(int64(limit)))))
		if i%4 == 1 {
			continue // leave the recovery to the next writer
		}
		var readers errgroup.Group
		for range 3 {
			readers.Go(func() error { return checkSteps(t.Context(), dir, acknowledged) })
		}
		if err := readers.Wait(); err != nil {
			t.Fatalf("kill %d: %v", i, err)
		}
	}
}

func checkSteps(ctx context.Context, dir string, acknowledged int) error {
	s, err := badgerkv.Open(ctx, dir, kv.Options{ReadOnly: true})
	if entries, _ := os.ReadDir(dir); len(entries) == 0 && acknowledged == 0 && errors.Is(err, kv.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	n, err := lastStep(ctx, s)
	if err == nil && n < acknowledged {
		err = fmt.Errorf("commit %d was acknowledged, but the last is %d", acknowledged, n)
	}
	return errors.Join(err, s.Close())
}
