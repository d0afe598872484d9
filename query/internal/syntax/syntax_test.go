package syntax

import (
	"errors"
	"reflect"
	"strings"
	"testing"
)

var statements = []string{
	"MATCH (n) RETURN n.community AS c, count(*) AS size ORDER BY size DESC LIMIT 10",
	"EXPLAIN MATCH (a {key: 'ada'}), (b) WHERE b.community = a.community RETURN b.key;",
	"match (a:X:`a b`)<-[e:T|:U*0..3 {w: $w}]-(b)--()-[*2]->(c) optional match (c)<-->(d) return distinct *, 1 skip 1",
	"CALL community.local('ada', {method: 'newlcd'}) YIELD node AS n, firmness WHERE firmness > .5 RETURN n.key",
	"CALL kith.procedures YIELD *",
	"UNWIND [1, 2.5e-3, -0x1F, 'a\\n\\u00e9\\ud83d\\ude00', \"q'\", null, true] AS x WITH x WHERE x IS NOT NULL RETURN x",
	"RETURN (1 + 2) * 3, 1 - (2 - 3), -2 ^ 2, -(2 ^ 2), NOT (a OR b) XOR c, 1 < 2 <= 3, (1 < 2) = true, -9223372036854775808",
	"RETURN x[0], x[1..], x[..2][..], (a:L).p, [(x IN y)], [x IN y WHERE x:A | x.b], all(x IN y WHERE x STARTS WITH 'a')",
	"RETURN CASE a WHEN 1 THEN 2 ELSE 3 END, CASE WHEN (a)-->() THEN 1 END, count(DISTINCT a), $`a``b`, $0 // note",
	"MATCH (a) WHERE NOT (a)-[:T]-({k: 1}) AND exists((a)<--()) RETURN COUNT { MATCH (a)--(b) WHERE b.x =~ 'a' } /* note */",
	"CREATE (a $p)-[:T {weight: 2}]->(b) MERGE (c) ON MATCH SET c:L ON CREATE SET c += {}, c.a = 1 REMOVE c.a, c:L DETACH DELETE a, b",
}

// forget clears what records where and how a tree was written.
func forget(v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		forget(v.Elem())
	case reflect.Slice:
		for i := range v.Len() {
			forget(v.Index(i))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			if name := v.Type().Field(i).Name; name == "Pos" || name == "Source" {
				v.Field(i).SetZero()
			} else {
				forget(v.Field(i))
			}
		}
	}
}

func checkRoundTrip(t *testing.T, first *Statement) {
	t.Helper()
	printed := first.String()
	second, err := Parse(printed)
	if err != nil {
		t.Fatalf("printed as %s: %v", printed, err)
	}
	forget(reflect.ValueOf(first))
	forget(reflect.ValueOf(second))
	if !reflect.DeepEqual(first, second) {
		t.Fatalf("%s\nparses to another tree, which prints as\n%s", printed, second)
	}
}

func TestRoundTrip(t *testing.T) {
	for _, text := range statements {
		statement, err := Parse(text)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		checkRoundTrip(t, statement)
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range statements {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		Cut(text)
		statement, err := Parse(text)
		if err == nil {
			checkRoundTrip(t, statement)
			return
		}
		if fault, ok := errors.AsType[*Error](err); !ok || fault.Pos < 0 || int(fault.Pos) > len(text) {
			t.Fatalf("the error %q has no place in the text", err)
		}
	})
}

func TestLimits(t *testing.T) {
	const many = 50_000
	for text, want := range map[string]string{
		"RETURN " + strings.Repeat("(", many):                          "nest at most 100",
		"RETURN " + strings.Repeat("[", many):                          "nest at most 100",
		"RETURN " + strings.Repeat("{a:", many):                        "nest at most 100",
		"RETURN " + strings.Repeat("NOT ", many):                       "nest at most 100",
		"RETURN " + strings.Repeat("-", many):                          "nest at most 100",
		"RETURN " + strings.Repeat("EXISTS {({a:", many):               "nest at most 100",
		"RETURN 1" + strings.Repeat("+1", MaxDepth):                    "at most 999 operators",
		"RETURN a" + strings.Repeat(".a", many):                        "at most 999 operators",
		"SET a" + strings.Repeat("[0].a", many) + " = 1":               "at most 999 operators",
		"MATCH ({a: 1" + strings.Repeat(" IS NULL", many) + "})":       "at most 999 operators",
		strings.Repeat("WITH 1 AS a ", MaxClauses) + "RETURN a":        "at most 2000 clauses",
		"RETURN '" + strings.Repeat("a", MaxLength) + "'":              "the limit is 1048576",
		"RETURN 1" + strings.Repeat("+1", MaxDepth-1) + " AS `\xff`":   "not valid UTF-8",
		"RETURN 1" + strings.Repeat("+1", MaxDepth-1) + " AS a UNION ": "UNION",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30s…: got %v, want %q", text, err, want)
		}
	}
}

func TestCut(t *testing.T) {
	for script, want := range map[string]string{
		"a; b; c":           "a",
		`a ';\';' ";"; b`:   `a ';\';' ";"`,
		"a `;\\` // ;\n; b": "a `;\\` // ;\n",
		"a /* ; */; b":      "a /* ; */",
		"a ';":              "",
		"a /* ;":            "",
		`a '\`:              "",
	} {
		got, rest, found := Cut(script)
		if found != (want != "") || found && (got != want || got+";"+rest != script) {
			t.Errorf("Cut(%q) = %q, %q, %v", script, got, rest, found)
		}
	}
}
