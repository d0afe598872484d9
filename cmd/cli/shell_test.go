package cli

import (
	"strings"
	"testing"
)

func TestCompleteWord(t *testing.T) {
	names, params := []string{"Person", "community", "committee", "com\x1b[2J"}, []string{"who"}
	for line, want := range map[string]string{
		"matc|":                "MATCH",
		"RETURN 'é', toUp|(x)": "RETURN 'é', toUpper(x)",
		"MATCH (n:pe|)":        "MATCH (n:Person)",
		"RETURN n.com|":        "RETURN n.committee,RETURN n.community",
		"CALL community.de|":   "CALL community.detect",
		"RETURN $|":            "RETURN $who",
		"RETURN zz|":           "",
	} {
		before, after, _ := strings.Cut(line, "|")
		head, completions, tail := completeWord(before+after, len([]rune(before)), names, params)
		for i := range completions {
			completions[i] = head + completions[i] + tail
		}
		if got := strings.Join(completions, ","); got != want {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}
