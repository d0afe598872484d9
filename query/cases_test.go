package query_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/kithdb/kith/query"
	"github.com/kithdb/kith/store"
	"github.com/kithdb/kith/store/kv"
)

// TestCases runs each file of testdata on a new database. A file holds cases
// with a blank line between them:
//
//	# A comment.
//	params: {"x": 1}
//	RETURN $x, 'a'
//	----
//	1 | 'a'
//
// After the rows comes "changed: …" if the statement wrote. A line "error: …"
// instead gives a part of the expected message.
func TestCases(t *testing.T) {
	files, err := filepath.Glob("testdata/*.txt")
	if err != nil || len(files) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			open := openDB
			if filepath.Base(file) == "memory.txt" {
				open = openSmall
			}
			onEachBackend(t, func(t *testing.T, location string, backend kv.Opener) { runFile(t, open(t, location, backend), file) })
		})
	}
}

func runFile(t *testing.T, run runner, file string) {
	content, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	line := 1
	for block := range strings.SplitSeq(strings.ReplaceAll(string(content), "\r\n", "\n"), "\n\n") {
		text, params, want := readCase(t, block)
		rows, err := run(text, params)
		got := strings.Join(rows, "\n")
		if part, fails := strings.CutPrefix(want, "error: "); fails && err != nil {
			// The first line alone, as the others repeat the statement.
			if got, _, _ = strings.Cut(err.Error(), "\n"); strings.Contains(got, part) {
				got, err = want, nil
			}
		}
		if got != want || err != nil {
			t.Errorf("%s:%d:\n%s\ngot:\n%s\nerror: %v\nwant:\n%s", file, line, text, got, err, want)
		}
		line += strings.Count(block, "\n") + 2
	}
}

func readCase(t testing.TB, block string) (text string, params map[string]any, want string) {
	text, want, ok := strings.Cut(block, "\n----")
	if !ok {
		t.Fatalf("no ---- in the case %s", block)
	}
	for strings.HasPrefix(text, "#") {
		_, text, _ = strings.Cut(text, "\n")
	}
	if rest, ok := strings.CutPrefix(text, "params: "); ok {
		rest, text, _ = strings.Cut(rest, "\n")
		decoder := json.NewDecoder(strings.NewReader(rest))
		decoder.UseNumber()
		if err := decoder.Decode(&params); err != nil {
			t.Fatal(err)
		}
	}
	return text, params, strings.TrimSpace(want)
}

var zeroCount = regexp.MustCompile(`\w+:0\b`)

func withCounts(lines []string, counts query.Counts) []string {
	if counts == (query.Counts{}) {
		return lines
	}
	changed := zeroCount.ReplaceAllString(strings.Trim(fmt.Sprintf("%+v", counts), "{}"), "")
	return append(lines, "changed: {"+strings.Join(strings.Fields(changed), " ")+"}")
}

func showAll(values []any, separator string) string {
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = show(v)
	}
	return strings.Join(texts, separator)
}

func show(v any) string {
	properties := func(entries map[string]any) string {
		if len(entries) == 0 {
			return ""
		}
		return " " + show(entries)
	}
	switch v := v.(type) {
	case nil:
		return "null"
	case bool, int64:
		return fmt.Sprint(v)
	case float64:
		text := strconv.FormatFloat(v, 'f', -1, 64)
		if !strings.ContainsAny(text, ".NI") {
			text += ".0"
		}
		return text
	case string:
		return "'" + v + "'"
	case []any:
		return "[" + showAll(v, ", ") + "]"
	case map[string]any:
		var entries []string
		for _, key := range slices.Sorted(maps.Keys(v)) {
			entries = append(entries, key+": "+show(v[key]))
		}
		return "{" + strings.Join(entries, ", ") + "}"
	case store.Node:
		return "(" + strings.Join(append([]string{v.Key}, v.Labels...), ":") + properties(v.Properties) + ")"
	case store.Edge:
		return fmt.Sprintf("[%s %s %s %v%s]", v.From, v.Type, v.To, v.Weight, properties(v.Properties))
	}
	return fmt.Sprintf("an unexpected %T", v)
}
