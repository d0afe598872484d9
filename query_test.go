package kith_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/query"
)

const endlessQuery = "UNWIND range(1, 9223372036854775807) AS i "

func openForQueries(t testing.TB, options ...kith.Option) *kith.DB {
	t.Helper()
	db, err := kith.Open("", append([]kith.Option{kith.InMemory()}, options...)...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	return db
}

// rowsAsText reads all rows, or gives their error.
func rowsAsText(rows *kith.Rows, err error) string {
	var all [][]any
	for err == nil && rows.Next() {
		all = append(all, rows.Values())
	}
	if err == nil {
		err = rows.Close()
	}
	if err != nil {
		return "error: " + err.Error()
	}
	return fmt.Sprint(all)
}

func expectRows(t testing.TB, db *kith.DB, text, want string) {
	t.Helper()
	if got := rowsAsText(db.Query(t.Context(), text, nil)); got != want {
		t.Errorf("%s: got %s, want %s", text, got, want)
	}
}

func TestQueryErrorShowsThePlace(t *testing.T) {
	_, err := openForQueries(t).Query(t.Context(), "MATCH (n)\r\n\tWHERE n.x = '日本' AN 1\r\nRETURN n", nil)
	fault, ok := errors.AsType[*query.Error](err)
	if !ok || fault.Line != 2 || fault.Column != 19 || !strings.HasSuffix(err.Error(), "\n   WHERE n.x = '日本' AN 1\n"+strings.Repeat(" ", 22)+"^") {
		t.Errorf("got %v", err)
	}
}

func TestQueryWritesHaveCommittedOnReturn(t *testing.T) {
	db := openForQueries(t)
	rows, err := db.Query(t.Context(), "UNWIND $keys AS k CREATE (n {key: k}) RETURN n", map[string]any{"keys": []int{1, 2}})
	if err != nil || rows.Counts().NodesCreated != 2 {
		t.Fatal(rows, err)
	}
	expectRows(t, db, "MATCH (n) RETURN count(*)", "[[2]]")
}

func TestQueryRowsKeepTheirSnapshot(t *testing.T) {
	db := openForQueries(t)
	expectRows(t, db, "CREATE ({key: 'a'}), ({key: 'b'})", "[]")
	rows, err := db.Query(t.Context(), "MATCH (n) RETURN n.key", nil)
	expectRows(t, db, "MATCH (n) DELETE n", "[]")
	if got := rowsAsText(rows, err); got != "[[a] [b]]" {
		t.Error(got)
	}
}

func TestQueryInAnUpdate(t *testing.T) {
	db := openForQueries(t)
	err := db.Update(t.Context(), func(tx *kith.Tx) error {
		if err := tx.AddEdge("ada", "bob"); err != nil {
			return err
		}
		if _, err := tx.Query("CREATE ({x: undefined})", nil); err == nil {
			t.Error("an undefined variable was accepted")
		}
		rows, err := tx.Query("MATCH (n) RETURN n.key", nil)
		for err == nil && rows.Next() {
			err = tx.AddEdge(rows.Values()[0].(string), "cy")
		}
		if got := rowsAsText(tx.Query("CALL community.local('cy') YIELD node SET node:Near RETURN count(*)", nil)); got != "[[3]]" {
			t.Error(got)
		}
		expectRows(t, db, "MATCH (n) RETURN count(*)", "[[0]]")
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	expectRows(t, db, "MATCH (:Near)-->() RETURN count(*)", "[[3]]")
}

func TestQueryThatFailsHalfwayFailsItsUpdate(t *testing.T) {
	db := openForQueries(t)
	err := db.Update(t.Context(), func(tx *kith.Tx) error {
		_, _ = tx.Query("UNWIND [1, 0] AS i CREATE ({x: 1 / i})", nil)
		return nil
	})
	if err == nil || !strings.Contains(err.Error(), "division by zero") {
		t.Errorf("got %v", err)
	}
	expectRows(t, db, "MATCH (n) RETURN count(*)", "[[0]]")
}

func TestQueryInAView(t *testing.T) {
	db := openForQueries(t)
	var rows *kith.Rows
	var kept *kith.Tx
	err := db.View(t.Context(), func(tx *kith.Tx) (err error) {
		if _, err := tx.Query("CREATE ()", nil); !errors.Is(err, kith.ErrReadOnly) {
			t.Errorf("a write gave %v", err)
		}
		kept = tx
		rows, err = tx.Query(endlessQuery+"RETURN i", nil)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	expectRowsToEnd(t, rows, kith.ErrTxDone)
	if _, err := kept.Query("RETURN 1", nil); !errors.Is(err, kith.ErrTxDone) {
		t.Errorf("after the View: %v", err)
	}
}

// expectRowsToEnd allows one row, which was computed before the cause.
func expectRowsToEnd(t *testing.T, rows *kith.Rows, want error) {
	t.Helper()
	if rows.Next(); rows.Next() || !errors.Is(rows.Err(), want) {
		t.Errorf("got %v and %v, want %v", rows.Values(), rows.Err(), want)
	}
}

func TestQueryStopsWithItsContext(t *testing.T) {
	db := openForQueries(t)
	ctx, cancel := context.WithCancel(t.Context())
	rows, err := db.Query(ctx, endlessQuery+"RETURN i", nil)
	if cancel(); err != nil {
		t.Fatal(err)
	}
	expectRowsToEnd(t, rows, context.Canceled)

	expectRows(t, db, "UNWIND range(1, 12) AS i CREATE (a) WITH collect(a) AS all UNWIND all AS a UNWIND all AS b CREATE (a)-->(b)", "[]")
	// Each would compute for years without a row.
	for _, text := range []string{
		endlessQuery + "RETURN count(*)",
		"RETURN COUNT { ()-[*100]-() }",
		"WITH range(1, 99999) AS l RETURN any(a IN l WHERE any(b IN l WHERE any(c IN l WHERE false)))",
	} {
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		_, err := db.Query(ctx, text, nil)
		if cancel(); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

func TestQueryRowsLeftOpenAtClose(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	// Rows must also work for a caller that is tied to its thread.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	db := openForQueries(t)
	var open []*kith.Rows
	for range 3 {
		rows, err := db.Query(t.Context(), endlessQuery+"RETURN i", nil)
		if err != nil {
			t.Fatal(err)
		}
		open = append(open, rows)
	}
	if err := errors.Join(open[0].Close(), open[0].Close(), db.Close()); err != nil || open[0].Next() {
		t.Fatal(err)
	}
	expectRowsToEnd(t, open[1], kith.ErrClosed)
	if _, err := db.Query(t.Context(), "RETURN 1", nil); !errors.Is(err, kith.ErrClosed) {
		t.Errorf("after Close: %v", err)
	}
}

func TestQueryMemoryFollowsTheBudget(t *testing.T) {
	db := openForQueries(t, kith.Memory(32<<20))
	// The second keeps its rows until it has committed, and so they count.
	for _, text := range []string{"RETURN range(1, 2000000)", "CREATE () WITH range(1, 10000) AS l UNWIND l AS i RETURN l"} {
		if _, err := db.Query(t.Context(), text, nil); !errors.Is(err, query.ErrMemory) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

func TestQueryRefusesParametersThatAreNotValues(t *testing.T) {
	loop := []any{nil}
	loop[0] = loop
	db := openForQueries(t)
	for want, value := range map[string]any{"nest at most": loop, "too large": ^uint64(0), "not a value": struct{}{}, "string keys": map[int]int{}} {
		if got := rowsAsText(db.Query(t.Context(), "RETURN $x", map[string]any{"x": value})); !strings.Contains(got, want) {
			t.Errorf("got %s, want %q", got, want)
		}
	}
}

func TestQueryScan(t *testing.T) {
	type name string
	db := openForQueries(t)
	expectRows(t, db, "CREATE ({key: 8})", "[]")
	for _, c := range []struct {
		expression string
		want       any
		fails      bool
	}{
		{"n.key", name("8"), false},
		{"n.key", 8, false},
		{"n", kith.Node{Key: "8"}, false},
		{"2.0", uint8(2), false},
		{"2", float32(2), false},
		{"2", "2", false},
		{"2", new(2), false},
		{"null", (*int)(nil), false},
		{"null", sql.NullString{}, false},
		{"[[1], null]", [][]int{{1}, nil}, false},
		{"{`1`: 0.5}", map[int64]float64{1: 0.5}, false},
		{"null", "", true},
		{"2.5", 0, true},
		{"256", uint8(0), true},
		{"-1", uint(0), true},
		{"1e300", float32(0), true},
		{"['a']", []int{}, true},
		{"true", "", true},
		{"n", "", true},
	} {
		rows, err := db.Query(t.Context(), "MATCH (n) RETURN "+c.expression, nil)
		if err != nil {
			t.Fatal(err)
		}
		got := reflect.New(reflect.TypeOf(c.want))
		if rows.Scan(got.Interface()) == nil || !rows.Next() || rows.Scan() == nil || rows.Scan(nil) == nil {
			t.Error("a wrong call of Scan was accepted")
		}
		err = errors.Join(rows.Scan(got.Interface()), rows.Close())
		if (err != nil) != c.fails || err == nil && !reflect.DeepEqual(got.Elem().Interface(), c.want) {
			t.Errorf("%s into %T: got %v and %v", c.expression, c.want, got.Elem(), err)
		}
	}
}
