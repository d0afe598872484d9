// Package promise holds what programs can rely on against a record of it, so that
// a test fails when a release would break them.
package promise

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

// recordVariable, when set, adds what is new to the record. Nothing removes from it.
const recordVariable = "KITH_RECORD_API"

// Keep fails the test unless offered holds the same lines as the record at path.
func Keep(t testing.TB, path string, offered []string) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	recorded := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	if broken := missing(recorded, offered); len(broken) > 0 {
		t.Errorf("gone or changed, which breaks programs:\n%s", strings.Join(broken, "\n"))
	}
	added := missing(offered, recorded)
	switch {
	case len(added) == 0:
	case os.Getenv(recordVariable) == "":
		t.Errorf("not in %s; if they are meant for good, run this test with %s=1:\n%s", path, recordVariable, strings.Join(added, "\n"))
	default:
		all := slices.Compact(slices.Sorted(slices.Values(append(recorded, added...))))
		if err := os.WriteFile(path, fmt.Appendln(nil, strings.Join(all, "\n")), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

// missing returns the lines that others lacks.
func missing(lines, others []string) []string {
	others = slices.Sorted(slices.Values(others))
	return slices.DeleteFunc(slices.Clone(lines), func(line string) bool {
		_, found := slices.BinarySearch(others, line)
		return found
	})
}
