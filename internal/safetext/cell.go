package safetext

import "strings"

// Cell returns s as a CSV cell that no spreadsheet takes for a formula: text
// that would start one gets an apostrophe in front. Numbers such as -1.5 are left
// alone. FromCell undoes it exactly. Quoting is still the CSV writer's job.
func Cell(s string) string {
	if needsApostrophe(s) {
		return "'" + s
	}
	return s
}

// FromCell is the inverse of Cell. Text that Cell cannot have escaped, such as
// 's-Hertogenbosch, keeps its apostrophe.
func FromCell(s string) string {
	if len(s) > 1 && s[0] == '\'' && needsApostrophe(s) {
		return s[1:]
	}
	return s
}

// needsApostrophe looks past leading apostrophes, so that text which only looks
// escaped is escaped once more and comes back unchanged.
func needsApostrophe(s string) bool {
	s = strings.TrimLeft(s, "'")
	if s == "" {
		return false
	}
	if s[0] == '\t' || s[0] == '\r' || s[0] == '\n' {
		return true
	}
	// Spreadsheets can be told to trim spaces before they look for a formula.
	s = strings.TrimLeft(s, " \t\r\n")
	for _, sign := range [...]string{"=", "+", "-", "@", "＝", "＋", "－", "＠"} {
		if strings.HasPrefix(s, sign) {
			return !isSignedNumber(s)
		}
	}
	return false
}

func isSignedNumber(s string) bool {
	if s[0] != '+' && s[0] != '-' {
		return false
	}
	mantissa, exponent, scientific := strings.Cut(strings.ToLower(s[1:]), "e")
	if scientific {
		if exponent != "" && (exponent[0] == '+' || exponent[0] == '-') {
			exponent = exponent[1:]
		}
		if !isDigits(exponent) {
			return false
		}
	}
	return isDigits(strings.Replace(mantissa, ".", "", 1))
}

func isDigits(s string) bool {
	return s != "" && strings.Trim(s, "0123456789") == ""
}
