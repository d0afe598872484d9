package graphfile

import (
	"errors"
	"regexp"
	"slices"
	"strings"
)

const (
	// fewRows are enough to tell the delimiter.
	fewRows = 200
	// titleRows is the most rows above a header.
	titleRows = 30
)

// row is a row of the sample.
type row struct {
	fields     []string
	line       int // where it starts
	lastLine   int
	afterBlank bool
	marked     bool // it starts with # or %, which may make it a comment
}

// sampleRows splits up to limit rows of the sample, leaving out those that are
// blank, malformed or surely comments.
func sampleRows(in *input, delimiter byte, limit int) []row {
	sample, _ := in.sample()
	s := splitter{in: sample, delimiter: delimiter}
	var rows []row
	afterBlank := false
	for len(rows) < limit {
		line, ok := sample.next()
		if !ok {
			break
		}
		marked, start := isMarked(line), sample.line
		if marked && isPlainComment(line) || start == 1 && separatorLine(line) != 0 {
			continue
		}
		fields, err := s.splitLine(line, marked)
		if err != nil {
			continue
		}
		if len(fields) > 0 {
			rows = append(rows, row{slices.Clone(fields), start, sample.line, afterBlank, marked})
		}
		afterBlank = len(fields) == 0
	}
	return rows
}

// splitLine is split, but a quote in what may be a comment takes no further lines.
func (s *splitter) splitLine(line string, marked bool) ([]string, error) {
	if !marked {
		return s.split(line)
	}
	alone := splitter{in: textInput(""), delimiter: s.delimiter}
	return alone.split(line)
}

// unmarked drops the rows that may be comments, unless all may be.
func unmarked(rows []row) []row {
	if all(rows, func(r row) bool { return r.marked }) {
		return rows
	}
	return slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return r.marked })
}

func isMarked(line string) bool {
	for i := range len(line) {
		if c := line[i]; !isBlank(c) {
			return c == '#' || c == '%'
		}
	}
	return false
}

// isPlainComment tells, of marked lines, "# a remark" from a key such as "#golang".
func isPlainComment(line string) bool {
	line = strings.TrimLeft(line, " \t")
	return len(line) == 1 || isBlank(line[1]) || line[1] == line[0] || line[1] == '!'
}

// separatorLine reads the "sep=;" by which a first line tells Excel the delimiter.
func separatorLine(line string) byte {
	line = strings.Trim(line, `"`)
	if len(line) == 5 && strings.EqualFold(line[:4], "sep=") {
		return line[4]
	}
	return 0
}

// delimiters are in order of preference: the rarer in text, the earlier.
var delimiters = []byte{'\t', ';', ',', '|', spaces}

var delimiterNames = map[byte]string{'\t': "tab", ';': "semicolon", ',': "comma", '|': "bar", spaces: "space"}

// findDelimiter returns the delimiter under which the sample has a header, as
// isHeader judges, or else the one that splits most of its rows.
func (p *parser) findDelimiter(in *input, isHeader func([]string) bool) (byte, error) {
	if p.opts.Delimiter != 0 {
		return p.opts.Delimiter, nil
	}
	sample, _ := in.sample()
	if first, _ := sample.next(); separatorLine(first) != 0 {
		return separatorLine(first), nil
	}
	tables := map[byte][]row{}
	best, bestCount := byte(spaces), 0
	for _, delimiter := range delimiters {
		rows := unmarked(sampleRows(in, delimiter, fewRows))
		tables[delimiter] = rows
		count := countRows(rows, func(r row) bool { return len(r.fields) > 1 })
		header := slices.IndexFunc(rows[:min(len(rows), titleRows)], func(r row) bool { return len(r.fields) > 1 && isHeader(r.fields) })
		if header >= 0 && delimiter != spaces && 2*count > len(rows)-header {
			return delimiter, nil
		}
		// Keys hold spaces far more often than they hold any other delimiter.
		if count > bestCount && (delimiter != spaces || 2*bestCount <= len(tables[best])) {
			best, bestCount = delimiter, count
		}
	}
	return reconsider(best, tables)
}

var (
	decimalComma = regexp.MustCompile(`^\d+(,\d+)?$`)
	tightComma   = regexp.MustCompile(`,\S`)
)

// reconsider handles the tables that split well in two ways.
func reconsider(best byte, tables map[byte][]row) (byte, error) {
	spaced := tables[spaces]
	everyRow := func(rows []row, holds func([]string) bool) bool {
		return len(rows) > 0 && all(rows, func(r row) bool { return holds(r.fields) })
	}
	switch {
	case best == spaces:
	case everyRow(spaced, func(f []string) bool { return len(f) == 3 && strings.HasPrefix(f[2], "{") && isBare(f[:2]) }):
		return spaces, nil
	case best == '\t' && everyRow(tables[best], func(f []string) bool { return strings.HasSuffix(f[0], ",") }):
		return ',', nil
	case best == '\t' && everyRow(spaced, func(f []string) bool { return len(f) == len(spaced[0].fields) && all(f, isNumber) }):
		return spaces, nil // numbers between any mix of tabs and spaces
	case best == ',' && everyRow(spaced, func(f []string) bool { return len(f) == 3 && isBare(f[:2]) && decimalComma.MatchString(f[2]) }):
		return spaces, nil
	case best == ';' && everyRow(tables[','], func(f []string) bool { return len(f) > 1 }) &&
		everyRow(tables[best], func(f []string) bool { return tightComma.MatchString(f[0]) }):
		return 0, errors.New("both commas and semicolons could separate the columns; say which with --delimiter")
	}
	return best, nil
}

func isBare(fields []string) bool {
	return all(fields, func(field string) bool { return !strings.ContainsAny(field, ",;|") })
}

func countRows(rows []row, holds func(row) bool) int {
	count := 0
	for _, r := range rows {
		if holds(r) {
			count++
		}
	}
	return count
}

// usualWidth is the commonest number of fields, and the larger one in a tie.
func usualWidth(rows []row) int {
	counts := map[int]int{}
	best := 0
	for _, r := range rows {
		width := len(r.fields)
		if counts[width]++; counts[width] > counts[best] || counts[width] == counts[best] && width > best {
			best = width
		}
	}
	return best
}

// valuesOf returns the cells of column i that are not empty.
func valuesOf(rows []row, i int) []string {
	var values []string
	for _, r := range rows {
		if value := cell(r.fields, i); value != "" {
			values = append(values, value)
		}
	}
	return values
}

// mostlyNumbers allows for a bad row among many.
func mostlyNumbers(values []string) bool {
	numbers := 0
	for _, value := range values {
		if isNumber(value) {
			numbers++
		}
	}
	return 2*numbers > len(values)
}

// isAdjacencyMatrix looks for a square of numbers with zeros on its diagonal, or
// for a header that repeats the first column. The sample may lack the last rows.
func isAdjacencyMatrix(rows []row) bool {
	const smallest = 4
	if len(rows) < smallest || len(rows) > len(rows[0].fields) {
		return false
	}
	hollow, headed := true, true
	for i, r := range rows {
		diagonal, isFloat := plainFloat(cell(r.fields, i))
		hollow = hollow && isFloat && diagonal == 0 && len(r.fields) == len(rows[0].fields)
		headed = headed && (i == 0 || r.fields[0] == rows[0].fields[i] && all(r.fields[1:], func(f string) bool { return f == "" || isNumber(f) }))
	}
	return hollow || headed && !isNumber(rows[0].fields[0])
}
