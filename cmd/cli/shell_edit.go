package cli

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/kithdb/kith/query"
)

// completeWord completes the word before the cursor, which counts characters:
// a parameter after $, one of the graph's names after . or :, and else also a
// word of the language.
func completeWord(line string, cursor int, names, params []string) (head string, completions []string, tail string) {
	isPlain := func(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }
	runes := []rune(line)
	before, tail := string(runes[:cursor]), string(runes[cursor:])
	matching := func(head string, words []string) (found []string) {
		typed := strings.ToLower(before[len(head):])
		for _, word := range words {
			// A name from the graph could hold anything, such as an escape sequence.
			if strings.HasPrefix(strings.ToLower(word), typed) && !strings.ContainsFunc(word, func(r rune) bool { return !isPlain(r) && r != '.' }) {
				found = append(found, word)
			}
		}
		slices.Sort(found)
		return slices.Compact(found)
	}
	head = strings.TrimRightFunc(before, isPlain)
	switch {
	case strings.HasSuffix(head, "$"):
		return head, matching(head, params), tail
	case strings.HasSuffix(head, "."):
		// The dot may be inside a procedure's name.
		start := strings.TrimRightFunc(head, func(r rune) bool { return isPlain(r) || r == '.' })
		if procedures := matching(start, query.Words()); procedures != nil {
			return start, procedures, tail
		}
		return head, matching(head, names), tail
	case strings.HasSuffix(head, ":"):
		return head, matching(head, names), tail
	}
	return head, matching(head, slices.Concat(query.Words(), names)), tail
}

// shellHistory keeps entries between runs, in a file that only its owner may read.
type shellHistory struct {
	shell *queryShell
	// path is "" if there is to be no file.
	path string
}

func (sh *queryShell) loadHistory() *shellHistory {
	path, chosen := os.LookupEnv("KITH_HISTORY")
	if home, err := os.UserHomeDir(); err == nil && !chosen {
		path = filepath.Join(home, ".kith_history")
	}
	if file, err := os.Open(path); err == nil {
		// What was read before a damaged line is still of use.
		_, _ = sh.editor.ReadHistory(file)
		_ = file.Close()
	}
	return &shellHistory{sh, path}
}

func (h *shellHistory) add(entry string) {
	// The editor reads back no line longer than its buffer.
	const longest = 4000
	if len(entry) > longest {
		return
	}
	// On one line, a comment would swallow the lines after it.
	lines := []string{strings.ReplaceAll(entry, "\n", " ")}
	if strings.Contains(entry, "//") {
		lines = strings.Split(entry, "\n")
	}
	for _, line := range lines {
		h.shell.editor.AppendHistory(line)
	}
	if h.path == "" {
		return
	}
	err := h.shell.writeOutput(h.path, privateFile, func(w io.Writer) error {
		_, err := h.shell.editor.WriteHistory(w)
		return err
	})
	if err != nil {
		h.shell.warnf("history will not be saved: %v", err)
		h.path = ""
	}
}
