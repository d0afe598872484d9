package graphfile

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// kind is the type of the values in a column or attribute.
type kind int

const (
	kindText kind = iota
	kindInt
	kindFloat
	kindBool
	kindAny // JSON where it parses as that, else text
)

// kinds has the type names of neo4j-admin, GraphML and GEXF.
var kinds = map[string]kind{
	"int": kindInt, "integer": kindInt, "long": kindInt, "short": kindInt, "byte": kindInt,
	"float": kindFloat, "double": kindFloat, "bigdecimal": kindFloat,
	"boolean": kindBool, "bool": kindBool, "any": kindAny,
	"string": kindText, "char": kindText, "anyuri": kindText, "point": kindText, "duration": kindText,
	"date": kindText, "time": kindText, "localtime": kindText, "datetime": kindText, "localdatetime": kindText,
}

func (k kind) String() string { return [...]string{"string", "long", "double", "boolean", "any"}[k] }

// parse reads text as a value of the kind.
func (k kind) parse(text string, numbers notation) (any, error) {
	trimmed := strings.TrimSpace(text)
	switch k {
	case kindInt:
		if whole, err := strconv.ParseInt(trimmed, 10, 64); err == nil {
			return whole, nil
		}
		if value, err := numbers.float(trimmed); err == nil && value == math.Trunc(value) && math.Abs(value) < 1<<53 {
			return int64(value), nil
		}
		return nil, fmt.Errorf("%s is not a whole number of 64 bits", excerpt(text))
	case kindFloat:
		value, err := numbers.float(trimmed)
		if err != nil {
			return nil, fmt.Errorf("%s %w", excerpt(text), err)
		}
		return value, nil
	case kindBool:
		value, err := strconv.ParseBool(strings.ToLower(trimmed))
		if err != nil {
			return nil, fmt.Errorf("%s is neither true nor false", excerpt(text))
		}
		return value, nil
	case kindAny:
		if value, err := parseLiteral(text); err == nil {
			return value, nil
		}
	}
	return text, nil
}

// parseList reads items of the kind.
func (k kind) parseList(items []string, numbers notation) (any, error) {
	list := make([]any, len(items))
	for i, item := range items {
		var err error
		if list[i], err = k.parse(item, numbers); err != nil {
			return nil, err
		}
	}
	return list, nil
}

// kindOfCell guesses the kind of one cell. Digits that a number would not
// preserve, as in 007, +4420 or twenty of them, are text.
func kindOfCell(text string, numbers notation) kind {
	if strings.EqualFold(text, "true") || strings.EqualFold(text, "false") {
		return kindBool
	}
	digits := strings.TrimPrefix(text, "-")
	if digits == "" || !isDigit(digits[0]) && digits[0] != '.' || len(digits) > 1 && digits[0] == '0' && isDigit(digits[1]) {
		return kindText
	}
	if strings.Trim(digits, "0123456789") == "" {
		if _, err := strconv.ParseInt(text, 10, 64); err != nil {
			return kindText
		}
		return kindInt
	}
	if value, err := numbers.float(text); err != nil || math.IsInf(value, 0) {
		return kindText
	}
	return kindFloat
}

// isMissing recognises how R, pandas and spreadsheets mark a gap among numbers.
func isMissing(text string) bool {
	switch strings.ToLower(text) {
	case "na", "n/a", "#n/a", "nan", "null", `\n`:
		return true
	}
	return false
}

// kindOfColumn guesses the one kind that fits a sample of a column.
func kindOfColumn(values []string, numbers notation) kind {
	seen := map[kind]bool{}
	for _, value := range values {
		if !isMissing(value) {
			seen[kindOfCell(value, numbers)] = true
		}
	}
	if seen[kindFloat] {
		delete(seen, kindInt)
	}
	if len(seen) == 1 {
		for k := range seen {
			return k
		}
	}
	return kindText
}

// parseLabels reads "A;B" as neo4j-admin has it, ":A:B" as Neo4j's exports have
// it, or a JSON list.
func parseLabels(text string) []string {
	if strings.HasPrefix(text, "[") {
		if value, err := parseLiteral(text); err == nil {
			if labels, ok := textList(value); ok {
				return labels
			}
		}
	}
	separator := ";"
	if strings.HasPrefix(text, ":") {
		separator = ":"
	}
	var labels []string
	for label := range strings.SplitSeq(text, separator) {
		if label = strings.TrimSpace(label); label != "" {
			labels = append(labels, label)
		}
	}
	return labels
}

func textList(value any) ([]string, bool) {
	list, ok := value.([]any)
	texts := make([]string, len(list))
	for i := 0; ok && i < len(list); i++ {
		texts[i], ok = list[i].(string)
	}
	return texts, ok
}
