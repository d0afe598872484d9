// Package suggest finds the name that a user most likely meant.
package suggest

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// longest keeps the quadratic distance cheap.
const longest = 200

// Nearest returns the candidate closest to name, ignoring case, if one is
// within a third of name's length in edits.
func Nearest(name string, candidates iter.Seq[string]) (string, bool) {
	if len(name) > longest {
		return "", false
	}
	folded := strings.ToLower(name)
	length := utf8.RuneCountInString(folded)
	best, bestDistance, found := "", (length+2)/3+1, false
	for candidate := range candidates {
		if gap := utf8.RuneCountInString(candidate) - length; max(gap, -gap) >= bestDistance {
			continue
		}
		distance := levenshtein.ComputeDistance(folded, strings.ToLower(candidate))
		if distance < bestDistance && distance < length {
			best, bestDistance, found = candidate, distance, true
		}
	}
	return best, found
}

// Hint returns ` (did you mean "x"?)` to append to a message, or "".
func Hint(name string, candidates []string) string {
	if nearest, ok := Nearest(name, slices.Values(candidates)); ok {
		return Ask(nearest)
	}
	return ""
}

// Ask returns the hint that proposes name.
func Ask(name string) string { return fmt.Sprintf(" (did you mean %q?)", name) }
