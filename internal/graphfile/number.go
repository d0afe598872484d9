package graphfile

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
)

var (
	errNotNumber = errors.New("is not a number")
	errAmbiguous = errors.New("has a mark that may be decimal or may group thousands; " +
		"say which is the decimal mark with --decimal point or --decimal comma")
)

// notation is how a column writes its numbers. Most values, such as 1,5 and
// 1,234.5, speak for themselves; the mark decides those like 1,234.
type notation struct {
	mark       byte // the decimal mark, or 0 if nothing shows it
	forced     bool // the user gave the mark, so values that contradict it are refused
	doubtPoint bool // without a mark, even 1.234 is ambiguous
}

// notationOf finds the notation of a column from a sample of its values.
func notationOf(values []string, delimiter, given byte) notation {
	if given != 0 {
		return notation{mark: given, forced: true}
	}
	var point, comma bool
	for _, value := range values {
		if strings.ContainsAny(value, ".,") {
			_, asPoint := withMark(value, '.')
			_, asComma := withMark(value, ',')
			point, comma = point || asPoint && !asComma, comma || asComma && !asPoint
		}
	}
	switch {
	case point && !comma:
		return notation{mark: '.'}
	case comma && !point:
		return notation{mark: ','}
	}
	// Spreadsheets choose semicolons where the comma is the decimal mark.
	return notation{doubtPoint: comma || delimiter == ';'}
}

func (n notation) float(text string) (float64, error) {
	if whole, ok := smallNumber(text); ok {
		return float64(whole), nil
	}
	if n.mark == '.' || n.mark == 0 && !n.doubtPoint {
		if value, ok := plainFloat(text); ok {
			return value, nil
		}
	}
	if n.mark != 0 {
		if value, ok := withMark(text, n.mark); ok {
			return value, nil
		}
		if n.forced {
			return 0, errNotNumber
		}
	}
	pointValue, asPoint := withMark(text, '.')
	commaValue, asComma := withMark(text, ',')
	switch {
	case asPoint && asComma && strings.ContainsAny(text, ".,"):
		return 0, errAmbiguous
	case asPoint:
		return pointValue, nil
	case asComma:
		return commaValue, nil
	}
	return 0, errNotNumber
}

// smallNumber reads up to 15 digits, which a float64 holds exactly.
func smallNumber(text string) (int64, bool) {
	if text == "" || len(text) > 15 {
		return 0, false
	}
	var n int64
	for i := range len(text) {
		if !isDigit(text[i]) {
			return 0, false
		}
		n = n*10 + int64(text[i]-'0')
	}
	return n, true
}

// plainFloat is strconv.ParseFloat without Go's own hexadecimals and underscores.
func plainFloat(text string) (float64, bool) {
	for i := range len(text) {
		if c := text[i]; c == '_' || c == ',' || c|0x20 == 'x' {
			return 0, false
		}
	}
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil || math.IsInf(value, 0)
}

var thousands = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([.,' \x{a0}\x{202f}\x{2019}]\d{3})+$`)

// withMark reads a number with the given decimal mark and any grouping of thousands.
func withMark(text string, mark byte) (float64, bool) {
	whole, fraction, marked := strings.Cut(text, string(mark))
	if strings.ContainsAny(whole, ".,' \u00a0\u202f\u2019") {
		if !thousands.MatchString(whole) {
			return 0, false
		}
		whole = strings.Map(func(r rune) rune {
			if r == '-' || '0' <= r && r <= '9' {
				return r
			}
			return -1
		}, whole)
	}
	if marked {
		whole += "." + fraction
	}
	return plainFloat(whole)
}

// isNumber reports whether text is a finite number in some notation.
func isNumber(text string) bool {
	if text == "" || isLetter(text[0]) {
		return false
	}
	value, err := notation{mark: '.'}.float(text)
	return err == nil && !math.IsInf(value, 0)
}

var dateOrTime = regexp.MustCompile(`^(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2}(\d\d)?\b|\d\d?:\d\d|\d\d?[ -][A-Za-z]{3,9}[ -]\d\d)`)

// looksLikeTimes reports whether values are all dates, Unix times or years.
func looksLikeTimes(values []string) bool {
	if len(values) == 0 {
		return false
	}
	if all(values, func(v string) bool { return dateOrTime.MatchString(v) && !isNumber(v) }) {
		return true
	}
	low, high, round := math.Inf(1), math.Inf(-1), true
	for _, text := range values {
		value, err := notation{mark: '.'}.float(text)
		if err != nil {
			return false
		}
		low, high, round = min(low, value), max(high, value), round && math.Mod(value, 1e8) == 0
	}
	// Seconds, milliseconds, microseconds or nanoseconds from 1973 to 2100.
	for unit := 1.0; unit <= 1e9; unit *= 1e3 {
		if low >= 1e8*unit && high <= 4.2e9*unit && (!round || unit > 1) {
			return true
		}
	}
	const firstDay, lastDay = 19000101, 21001231
	return low >= firstDay && high <= lastDay || low >= firstDay*1e6 && high <= lastDay*1e6 ||
		len(values) > 2 && low >= 1900 && high <= 2100 && low < high
}

func all[T any](values []T, holds func(T) bool) bool {
	for _, value := range values {
		if !holds(value) {
			return false
		}
	}
	return true
}
