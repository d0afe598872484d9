package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/kithdb/kith/internal/pgtest"
)

func TestEveryStepIsTimedAndCounted(t *testing.T) {
	pgtest.Require(t)
	var out strings.Builder
	if err := run(t.Context(), &out, "", 10_000, 5); err != nil {
		t.Fatal(err)
	}
	for _, name := range stepNames {
		row := regexp.MustCompile(`\| ` + name + ` \| [0-9.]+ ms \| [0-9.]+ ms \| [0-9.]+ \| [1-9]`)
		if !row.MatchString(out.String()) {
			t.Errorf("no row for %q in\n%s", name, &out)
		}
	}
}
