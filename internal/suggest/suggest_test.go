package suggest

import (
	"strings"
	"testing"
)

func TestHint(t *testing.T) {
	long := strings.Repeat("a", longest)
	candidates := []string{"leiden", "louvain", "lpa", "lpam", "Zürich", "x", long}
	for name, want := range map[string]string{
		"lieden": "leiden", "LPA": "lpa", "lpan": "lpa", "zurich": "Zürich",
		"infomap": "", "y": "", "": "", long + "a": "",
	} {
		if want != "" {
			want = ` (did you mean "` + want + `"?)`
		}
		if got := Hint(name, candidates); got != want {
			t.Errorf("Hint(%.20q) = %q, want %q", name, got, want)
		}
	}
}
