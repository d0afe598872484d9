package graphfile

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// creator marks the files that kith wrote. Only in those are the escapes below undone.
const creator = "kith"

// Names that mean something of their own, to us or to networkx, beside the
// properties of a node or an edge.
var (
	reservedOnNodes = []string{"id", "labels"}
	reservedOnEdges = []string{"id", "key", "source", "target", "type"}
)

// escapeName adds an underscore to a reserved name, and to names that look escaped.
func escapeName(name string, reserved []string) string {
	if slices.Contains(reserved, strings.TrimRight(name, "_")) {
		return name + "_"
	}
	return name
}

func unescapeNames(properties map[string]any, reserved []string) map[string]any {
	if len(properties) == 0 {
		return nil
	}
	plain := make(map[string]any, len(properties))
	for name, value := range properties {
		if slices.Contains(reserved, strings.TrimRight(name, "_")) {
			name = strings.TrimSuffix(name, "_")
		}
		plain[name] = value
	}
	return plain
}

// XML 1.0 has no way to hold most control characters. They are written as _x001B_,
// as in Office files, and so is the underscore of text that already looks like that.
var (
	needsXMLEscape = regexp.MustCompile(`[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]|_x[0-9A-F]{4}`)
	xmlEscape      = regexp.MustCompile(`_x[0-9A-F]{4}_`)
)

func escapeControls(text string) string {
	if !strings.Contains(text, "_x") && !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r >= 0xfffe }) {
		return text
	}
	return needsXMLEscape.ReplaceAllStringFunc(text, func(match string) string {
		r, size := utf8.DecodeRuneInString(match)
		return fmt.Sprintf("_x%04X_%s", r, match[size:])
	})
}

func unescapeControls(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return xmlEscape.ReplaceAllStringFunc(text, func(match string) string {
		code, _ := strconv.ParseUint(match[2:6], 16, 16)
		return string(rune(code))
	})
}

// appendJSON writes a property's value so that parseLiteral returns the same type:
// a float always has a point or an exponent.
func appendJSON(b []byte, value any) []byte {
	switch value := value.(type) {
	case bool:
		return strconv.AppendBool(b, value)
	case int64:
		return strconv.AppendInt(b, value, 10)
	case float64:
		return append(b, formatFloat(value)...)
	case string:
		return appendJSONString(b, value)
	case []any:
		b = append(b, '[')
		for i, element := range value {
			if i > 0 {
				b = append(b, ',')
			}
			b = appendJSON(b, element)
		}
		return append(b, ']')
	case map[string]any:
		b = append(b, '{')
		for i, name := range slices.Sorted(maps.Keys(value)) {
			if i > 0 {
				b = append(b, ',')
			}
			b = appendJSON(append(appendJSONString(b, name), ':'), value[name])
		}
		return append(b, '}')
	}
	return append(b, "null"...)
}

// appendJSONString also escapes the controls beyond ASCII that a terminal obeys.
func appendJSONString(b []byte, text string) []byte {
	b = append(b, '"')
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			b = append(b, '\\', byte(r))
		case r < ' ' || 0x7f <= r && r < 0xa0 || 0x2028 <= r && r <= 0x202e || 0x2066 <= r && r <= 0x2069:
			b = fmt.Appendf(b, `\u%04x`, r)
		default:
			b = utf8.AppendRune(b, r)
		}
	}
	return append(b, '"')
}

func formatFloat(value float64) string {
	switch {
	case math.IsInf(value, 1):
		return "Infinity"
	case math.IsInf(value, -1):
		return "-Infinity"
	}
	text := formatWeight(value)
	if !strings.ContainsAny(text, ".eN") {
		text += ".0"
	}
	return text
}

// formatWeight uses an exponent only for very large and very small numbers.
func formatWeight(value float64) string {
	if size := math.Abs(value); size != 0 && (size < 1e-6 || size >= 1e15) {
		return strconv.FormatFloat(value, 'e', -1, 64)
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}
