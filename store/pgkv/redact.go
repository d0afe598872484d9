package pgkv

import (
	"regexp"
	"strings"
)

var (
	// passwordParam also matches sslpassword, and names that are percent-encoded.
	passwordParam = regexp.MustCompile(`(?i)(p|%70)(a|%61)(s|%73){2}(w|%77)(o|%6f)(r|%72)(d|%64)\s*=`)

	knownParam = regexp.MustCompile(`^(graph|reads|host|port|user|dbname|application_name|options|search_path|` +
		`connect_timeout|target_session_attrs|channel_binding|ssl(mode|cert|key|rootcert|sni|negotiation)|pool_[a-z_]+)=`)

	scheme = regexp.MustCompile(`^\s*[A-Za-z][A-Za-z0-9+.-]*://`)
)

func isKnownParam(param string) bool { return knownParam.MatchString(param) }

// Redact returns a location that is safe to print: each password, whether after
// the user name or in a parameter, is replaced by xxxxx. Where the location is
// malformed it hides all that could be part of a password.
func Redact(location string) string {
	hidden := make([]bool, len(location))
	hide := func(from, to int) {
		for i := from; i < to; i++ {
			hidden[i] = true
		}
	}
	hide(userPassword(location))
	for _, match := range passwordParam.FindAllStringIndex(location, -1) {
		hide(match[1], match[1]+paramLength(location[match[1]:]))
	}

	var safe strings.Builder
	for i := range len(location) {
		switch {
		case !hidden[i]:
			safe.WriteByte(location[i])
		case i == 0 || !hidden[i-1]:
			safe.WriteString("xxxxx")
		}
	}
	return safe.String()
}

// userPassword returns the span from the first colon after the scheme to the last @.
func userPassword(location string) (from, to int) {
	start := len(scheme.FindString(location))
	colon := strings.IndexByte(location[start:], ':')
	if colon < 0 {
		return 0, 0
	}
	return start + colon + 1, strings.LastIndexByte(location, '@')
}

// paramLength returns how far a password at the start of rest may reach: up to
// where only known parameters follow.
func paramLength(rest string) int {
	for {
		i := strings.LastIndexByte(rest, '&')
		if i < 0 || !isKnownParam(rest[i+1:]) {
			return len(rest)
		}
		rest = rest[:i]
	}
}
