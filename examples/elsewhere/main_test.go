package main

import (
	"fmt"
	"strings"
	"testing"
)

func TestFindsTheGroupFromFewLists(t *testing.T) {
	var out strings.Builder
	if err := run(t.Context(), &out, 4003); err != nil {
		t.Fatal(err)
	}
	var fetched int
	_, err := fmt.Sscanf(out.String(), "community: [4000 4001 4002 4003 4004 4005 4006 4007]\nfetched %d of", &fetched)
	// At most the group and the two beside it.
	if err != nil || fetched > 3*groupSize {
		t.Errorf("%v:\n%s", err, &out)
	}
}

func TestPassesOnTheGraphsError(t *testing.T) {
	err := run(t.Context(), &strings.Builder{}, groups*groupSize)
	if err == nil || !strings.Contains(err.Error(), "404") {
		t.Errorf("got %v", err)
	}
}
