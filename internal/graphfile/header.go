package graphfile

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// namesEnds reports whether fields name the columns of both ends of an edge.
func (p *parser) namesEnds(fields []string) bool {
	names := func(given, role string, words []string) bool {
		if _, isPosition := smallNumber(given); given != "" && !isPosition {
			return findName(fields, given) >= 0
		}
		return findEnd(fields, role, words) >= 0
	}
	return names(p.opts.Source, roleSource, sourceWords) && names(p.opts.Target, roleTarget, targetWords)
}

// findEdgeHeader returns the header, if there is one, and the rows of data. Rows
// before both are a title.
func (p *parser) findEdgeHeader(rows []row) (header *row, data []row, err error) {
	if p.opts.Header == WithoutHeader || len(rows) == 0 {
		return nil, rows, nil
	}
	if i := slices.IndexFunc(rows[:min(len(rows), titleRows)], func(r row) bool { return p.namesEnds(r.fields) }); i >= 0 {
		if p.opts.Header != WithHeader && !isTitle(rows[:i], rows[i]) {
			return nil, nil, errorAt(rows[i].line, "this looks like a header, but the rows above it look like edges; "+
				"pass --header to skip them, or --no-header to read every row as an edge")
		}
		return &rows[i], rows[i+1:], nil
	}
	rows = unmarked(rows)
	start := tableStart(rows)
	first, rest := rows[start], rows[start+1:]
	switch verdict := p.judgeFirstRow(first, rest); {
	case verdict == WithHeader:
		return &first, rest, nil
	case verdict == DetectHeader:
		return nil, nil, errorAt(first.line, "cannot tell whether %s is a header or an edge; pass --header or --no-header",
			excerpt(strings.Join(first.fields, ", ")))
	case first.afterBlank:
		return nil, rows[start:], nil
	}
	// With neither a header nor a blank line below them, odd rows are bad rows.
	return nil, rows, nil
}

// isTitle reports whether the rows above a header cannot be rows of its table.
func isTitle(above []row, header row) bool {
	return header.afterBlank && len(above) < 10 || all(above, func(r row) bool {
		return r.marked || len(r.fields) != len(header.fields) || slices.Contains(r.fields, "") || strings.HasSuffix(r.fields[0], ":")
	})
}

// tableStart returns the first row below a title: below text that is set off by a
// blank line and shaped unlike the table, or below rows of a single cell.
func tableStart(rows []row) int {
	for i := 1; i < min(len(rows), titleRows); i++ {
		if !rows[i].afterBlank {
			continue
		}
		body := rows[i:min(len(rows), i+fewRows)]
		width, numeric := usualWidth(body), mostlyNumbers(valuesOf(body, 0))
		if all(rows[:i], func(r row) bool {
			return !isNumber(r.fields[0]) && (numeric || !fitsEdgeWidth(r.fields, width) || strings.HasSuffix(r.fields[0], ":"))
		}) {
			return i
		}
		break
	}
	return max(0, slices.IndexFunc(rows[:min(len(rows), titleRows)], func(r row) bool { return len(r.fields) > 1 }))
}

// fitsEdgeWidth allows for a weight that only some rows have.
func fitsEdgeWidth(fields []string, width int) bool {
	return len(fields) == width || len(fields) == 2 && width == 3 || len(fields) == 3 && isNumber(fields[2])
}

// judgeFirstRow decides whether a row without well-known names is a header. It
// returns DetectHeader if the sample cannot tell.
func (p *parser) judgeFirstRow(first row, rest []row) Header {
	if p.opts.Header == WithHeader || p.namesAColumn(first.fields) {
		return WithHeader
	}
	if len(first.fields) < 2 {
		return WithoutHeader
	}
	a, b := first.fields[0], first.fields[1]
	keys := append(valuesOf(rest, 0), valuesOf(rest, 1)...)
	if !isNumber(a) && slices.Contains(keys, a) || !isNumber(b) && slices.Contains(keys, b) {
		return WithoutHeader
	}
	if verdict := judgeByNumbers(first.fields, rest[:min(len(rest), fewRows)]); verdict != DetectHeader {
		return verdict
	}
	return judgeByWords(first.fields, keys)
}

// namesAColumn reports whether fields hold a name that the user gave to a column.
func (p *parser) namesAColumn(fields []string) bool {
	return slices.ContainsFunc([]string{p.opts.Source, p.opts.Target, p.opts.Weight, p.opts.TypeColumn}, func(name string) bool {
		return name != "" && !isNumber(name) && findName(fields, name) >= 0
	})
}

// judgeByNumbers takes a number for data, and a word above numbers for a name.
func judgeByNumbers(fields []string, rest []row) Header {
	verdict := DetectHeader
	for i, field := range fields {
		numeric := mostlyNumbers(valuesOf(rest, i))
		_, isFloat := plainFloat(field)
		switch {
		case isNumber(field) && !numeric && len(rest) > 2 && slices.Equal(fields[:2], []string{"0", "1"}):
			return DetectHeader // as pandas heads columns that have no names
		case isNumber(field), isFloat && i > 1, dateOrTime.MatchString(field), strings.HasPrefix(field, "{"):
			return WithoutHeader
		case numeric && field != "" && !isMissing(field):
			verdict = WithHeader
		}
	}
	return verdict
}

// judgeByWords looks at a row of text whose first two cells never come again.
func judgeByWords(fields, keys []string) Header {
	a, b := fields[0], fields[1]
	stem, paired := pairStem(a, b)
	single := func(s string) bool { return utf8.RuneCountInString(s) == 1 }
	switch {
	case paired && slices.ContainsFunc(keys, func(key string) bool { return strings.HasPrefix(fold(key), stem) }):
		return WithoutHeader
	case paired && (isNodeWord(stem) || len(keys) > 0 && len(stem) > 2), isNodeWord(fold(a)) && isNodeWord(fold(b)):
		return WithHeader
	case hasNamedPair(fields), slices.ContainsFunc(fields, func(f string) bool { return parseHeading(f).role != "" || fold(f) == "weight" }):
		return WithHeader
	case slices.ContainsFunc([]string{a, b}, func(f string) bool {
		return isNodeWord(fold(f)) || endRank(f, sourceWords) >= 0 || endRank(f, targetWords) >= 0
	}):
		return DetectHeader
	case len(keys) == 0, a == b, single(a) && single(b) && slices.ContainsFunc(keys, single):
		return WithoutHeader
	case a == "u" && b == "v":
		return WithHeader
	case !paired && !isNumber(a) && slices.ContainsFunc([]string{a, b}, func(f string) bool { return strings.ContainsAny(f, "0123456789@/") }):
		return WithoutHeader // ids, addresses and paths
	}
	return DetectHeader
}

func hasNamedPair(fields []string) bool {
	for i := 1; i < len(fields); i++ {
		if stem, paired := pairStem(fields[i-1], fields[i]); paired && isNodeWord(stem) {
			return true
		}
	}
	return false
}

// commentHeader returns the names in a comment just above the data, as SNAP has
// them: "# FromNodeId ToNodeId".
func (p *parser) commentHeader(in *input, delimiter byte, first row) []string {
	sample, _ := in.sample()
	var comment string
	for sample.line < first.line-1 {
		if line, _ := sample.next(); isMarked(line) {
			comment = strings.TrimLeft(line, "#% \t")
		}
	}
	s := splitter{in: textInput(""), delimiter: delimiter}
	fields, err := s.split(comment)
	if err != nil || len(fields) != len(first.fields) || !p.namesEnds(fields) {
		return nil
	}
	return fields
}
