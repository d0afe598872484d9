package cli

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/mattn/go-runewidth"

	"github.com/kithdb/kith/internal/safetext"
)

const lineWidth = 100

// count returns a number with its noun, such as "1,024 nodes".
func count[N int | int64](n N, noun string) string {
	switch {
	case n == 1:
	case strings.HasSuffix(noun, "ty"):
		noun = noun[:len(noun)-1] + "ies"
	default:
		noun += "s"
	}
	return humanize.Comma(int64(n)) + " " + noun
}

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }

func duration(d time.Duration) string {
	switch {
	case d < 10*time.Millisecond:
		return fmt.Sprintf("%.2f ms", milliseconds(d))
	case d < time.Second:
		return fmt.Sprintf("%.0f ms", milliseconds(d))
	}
	return fmt.Sprintf("%.1f s", d.Seconds())
}

// names joins the first few of total names.
func names(keys []string, total, most int) string {
	keys = keys[:min(most, len(keys))]
	text := safetext.Terminal(strings.Join(keys, ", "))
	if rest := total - len(keys); rest > 0 {
		text += " and " + humanize.Comma(int64(rest)) + " more"
	}
	return text
}

// nodeNames lists the first few keys, and quotes those that would read as two.
func nodeNames(keys []string, most int) string {
	shown := slices.Clone(keys[:min(most, len(keys))])
	for i, key := range shown {
		if strings.Contains(key, ",") || strings.TrimSpace(key) != key {
			shown[i] = `"` + key + `"`
		}
	}
	return names(shown, len(keys), most)
}

// printWrapped prints a list or a sentence on indented lines.
func (s *session) printWrapped(indent, text, separator string) {
	s.printHanging(indent, indent, text, separator)
}

// printHanging is printWrapped with a first line that begins with lead.
func (s *session) printHanging(lead, indent, text, separator string) {
	line := lead
	for i, part := range strings.SplitAfter(text, separator) {
		if i > 0 && runewidth.StringWidth(line+part) > lineWidth {
			s.printf("%s\n", strings.TrimRight(line, " "))
			line = indent
		}
		line += part
	}
	s.printf("%s\n", line)
}

// printColumns prints rows under a header. align has an l or an r for each column.
func (s *session) printColumns(align string, rows [][]string) {
	widths := make([]int, len(align))
	for _, row := range rows {
		for i := range row {
			row[i] = safetext.Terminal(row[i])
			widths[i] = max(widths[i], runewidth.StringWidth(row[i]))
		}
	}
	for _, row := range rows {
		for i, cell := range row {
			if align[i] == 'r' {
				row[i] = runewidth.FillLeft(cell, widths[i])
			} else {
				row[i] = runewidth.FillRight(cell, widths[i])
			}
		}
		s.printf("%s\n", strings.TrimRight(strings.Join(row, "  "), " "))
	}
}
