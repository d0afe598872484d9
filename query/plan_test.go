package query_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/kithdb/kith/store/kv"
)

// picker draws the parts of random statements.
type picker struct{ *rand.Rand }

func (p picker) one(choices ...string) string { return choices[p.IntN(len(choices))] }

const randomNodes = 14

// value is near enough to a key or a community to be mistaken for one.
func (p picker) value() string {
	n := p.IntN(randomNodes)
	if p.IntN(2) == 0 {
		n = p.IntN(4)
	}
	return strings.ReplaceAll(p.one("N", "N", "'N'", "'N'", "N.0", "N.5", "-N", "null", "[N]", "$n", "$s", "given", "a.key", "a.live", "b.frozen", "b.x", "4294967297"), "N", fmt.Sprint(n))
}

func (p picker) condition() string {
	node := p.one("a", "b")
	property := node + p.one(".key", ".live", ".frozen")
	switch p.IntN(6) {
	case 0:
		return node + p.one(":A", ":B", ":A:B", ":None")
	case 1:
		return fmt.Sprintf("%s IN [%s, %s, %s]", property, p.value(), p.value(), p.value())
	case 2:
		return fmt.Sprintf("(%s = %s OR %s = %s)", property, p.value(), p.value(), p.one(property, property, "a.key"))
	case 3:
		return property + " IN " + p.one("$list", "[]", "null")
	case 4:
		return p.value() + " = " + property
	}
	return property + " = " + p.value()
}

func (p picker) edit() string {
	a, b := p.IntN(randomNodes), p.IntN(randomNodes)
	return fmt.Sprintf("MERGE (a {key: %d}) MERGE (b {key: %d}) ", a, b) + p.one(
		"MERGE (a)-[:T]->(b)", "MERGE (a)-[:T]->(b)", "MERGE (a)-[:T]->(b)", "MERGE (a)-[:U]->(b)", "MERGE (a)-[:U]->(b) SET b.x = 2",
		"SET a:A, b:B, a.x = '1'", "REMOVE a:A SET b:A", "DETACH DELETE a")
}

// TestIndexesAgreeWithScans runs each random statement as it is, and with its
// condition hidden from the planner, which then scans and starts from the left.
func TestIndexesAgreeWithScans(t *testing.T) {
	const seed, rounds, statementsPerRound = 1, 6, 100
	onEachBackend(t, func(t *testing.T, location string, backend kv.Opener) {
		run, p := openDB(t, location, backend), picker{rand.New(rand.NewPCG(seed, 0))}
		params := map[string]any{"n": 1, "s": "2", "list": []any{1, 1.0, "3", nil, 2}}
		sorted := func(text string) []string {
			rows, err := run(text, params)
			if err != nil {
				t.Fatalf("seed %d: %s: %v", seed, text, err)
			}
			return slices.Sorted(slices.Values(rows))
		}
		seeks := func(text string) bool { return strings.Contains(strings.Join(sorted("EXPLAIN "+text), ""), "Find") }
		useful := 0
		for round := range rounds {
			for range 25 {
				sorted(p.edit())
			}
			if round == 0 {
				sorted("CALL community.detect({method: 'leiden', write: 'live', live: true})")
				sorted("CALL community.detect({method: 'leiden', write: 'frozen'})")
			}
			for range statementsPerRound {
				match := "UNWIND [1, '2'] AS given " + p.one("MATCH ", "OPTIONAL MATCH ") +
					p.one("(a), (b), ()-[e:U]->(a)", "(a)-[e]->(b)", "(a)-[e]-(b)", "(a)<-[e:T*0..2]-(b)", "(a)-[e*2]-(b)", "(a)-[e]-()-[:T]->(b)", "(a)-[e]->(a), (b)")
				condition := p.condition()
				if p.IntN(3) == 0 {
					condition += " AND " + p.condition()
				}
				indexed := match + " WHERE " + condition + " RETURN given, a, e, b"
				scanned := match + " WHERE coalesce(" + condition + ", a = b AND false) RETURN given, a, e, b"
				got, want := sorted(indexed), sorted(scanned)
				if !slices.Equal(got, want) || seeks(scanned) {
					t.Fatalf("seed %d: %s\ngot:\n%s\nwant:\n%s", seed, indexed, strings.Join(got, "\n"), strings.Join(want, "\n"))
				}
				if len(got) > 2 && seeks(indexed) {
					useful++
				}
			}
		}
		if useful < rounds*statementsPerRound/5 {
			t.Errorf("only %d statements used an index and found rows", useful)
		}
	})
}
