package safetext

import (
	"strings"
	"testing"
	"unicode/utf8"
)

func TestTerminal(t *testing.T) {
	for in, want := range map[string]string{
		"Zoë 東京 a\\b":        "Zoë 東京 a\\b",
		"\x1b[2Jgone":        `\x1b[2Jgone`,
		"a\tb\r\nc\x00\x7f":  `a\tb\r\nc\x00\x7f`,
		"\u009b31m":          `\u009b31m`,
		"txt\u202eexe\u2066": `txt\u202eexe\u2066`,
		"a\u2028b":           `a\u2028b`,
		"caf\xe9 \ufffd":     `caf\xe9 ` + "\ufffd",
	} {
		if got := Terminal(in); got != want {
			t.Errorf("Terminal(%q) = %q, want %q", in, got, want)
		}
	}
}

func TestCell(t *testing.T) {
	for in, want := range map[string]string{
		"": "", "ada": "ada", "a=b": "a=b", "'": "'", "'s-Hertogenbosch": "'s-Hertogenbosch",
		"-1": "-1", "+1.5": "+1.5", "-.5e-3": "-.5e-3", "'-1": "'-1",
		"=1+1": "'=1+1", "-1+1": "'-1+1", "@SUM(A1)": "'@SUM(A1)", "+": "'+", "-inf": "'-inf", "-1e": "'-1e",
		"\t=1": "'\t=1", " =1": "' =1", " a": " a", "＝1": "'＝1", "'=1": "''=1", "''=1": "'''=1",
	} {
		if got := Cell(in); got != want {
			t.Errorf("Cell(%q) = %q, want %q", in, got, want)
		}
		if got := FromCell(want); got != in {
			t.Errorf("FromCell(%q) = %q, want %q", want, got, in)
		}
	}
}

func FuzzText(f *testing.F) {
	for _, s := range []string{"=1", "'=1", "' '=", "-1", "\x1b\xff"} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		cell := Cell(s)
		if FromCell(cell) != s || strings.HasPrefix(cell, "=") || strings.HasPrefix(cell, "@") {
			t.Errorf("Cell(%q) = %q, which comes back as %q", s, cell, FromCell(cell))
		}
		if shown := Terminal(s); !utf8.ValidString(shown) || strings.ContainsAny(shown, "\x1b\r\n\u009b\u202e") {
			t.Errorf("Terminal(%q) = %q", s, shown)
		}
	})
}
