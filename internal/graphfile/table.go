package graphfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/kithdb/kith/internal/safetext"
	"github.com/kithdb/kith/internal/suggest"
)

// column is a column of a table. Its role is empty until it is given one.
type column struct {
	heading
	index   int
	numbers notation
}

// table is what edge tables and node tables share.
type table struct {
	p *parser
	splitter
	header     []string // nil if there is none
	firstLine  int      // of the data
	sample     []row
	columns    []column
	properties []column
	markedKeys bool // whether a row may start with # or %
	markedRows int
}

// setLayout takes the header and the sample. Names may also come from a comment.
func (t *table) setLayout(header *row, names []string, data []row, width int) {
	t.sample, t.firstLine = unmarked(data), 1
	if header != nil {
		t.header, t.firstLine, names = header.fields, header.lastLine+1, header.fields
	}
	t.columns = make([]column, max(width, len(names)))
	for i := range t.columns {
		t.columns[i] = column{heading: parseHeading(t.text(cell(names, i))), index: i}
	}
}

func (t *table) warnOfTitle(rows []row, firstKept int) {
	for _, r := range rows {
		if r.line < firstKept && !r.marked {
			t.p.warn("the text above line %d was skipped as a title: %s", firstKept, excerpt(strings.Join(r.fields, " ")))
			return
		}
	}
}

// text undoes the guard against formulas that exported tables have.
func (t *table) text(field string) string {
	if field == "" || field[0] != '\'' || t.p.opts.Raw || t.delimiter == spaces {
		return field
	}
	return safetext.FromCell(field)
}

// values returns a column's cells in the sample. Wide tables get fewer rows, which
// bounds the work on them.
func (t *table) values(i int) []string {
	return valuesOf(t.sample[:min(len(t.sample), max(fewRows/10, blockSize/len(t.columns)))], i)
}

func (c *column) title() string {
	if c.name == "" {
		return "column " + strconv.Itoa(c.index+1)
	}
	return c.name
}

// assign gives a role to the column that the user chose by name or number. It
// returns -1 if the user chose none.
func (t *table) assign(role, flag, given string) (int, error) {
	if given == "" {
		return -1, nil
	}
	names := make([]string, len(t.columns))
	for i, c := range t.columns {
		names[i] = c.name
	}
	i := findName(t.header, given)
	if i < 0 {
		i = findName(names, given)
	}
	if position, ok := smallNumber(given); i < 0 && ok && position >= 1 && position <= int64(len(names)) {
		i = int(position) - 1
	}
	switch {
	case i < 0 && t.header == nil:
		return -1, fmt.Errorf("%s %s: the table has no header, so give a number from 1 to %d", flag, given, len(names))
	case i < 0:
		return -1, fmt.Errorf("%s: no column is named %q%s; the header is %s", flag, given,
			suggest.Hint(given, names), excerpt(strings.Join(t.header, ", ")))
	}
	t.columns[i].role = role
	return i, nil
}

// withRole returns the first column that has the role, or -1.
func (t *table) withRole(role string) int {
	return slices.IndexFunc(t.columns, func(c column) bool { return c.role == role })
}

// claim gives the role to the first free column that has one of the names and
// suits it. A column that already has the role comes first.
func (t *table) claim(role string, names []string, suits func(*column) bool) int {
	if i := t.withRole(role); i >= 0 {
		return i
	}
	for _, name := range names {
		for i := range t.columns {
			if c := &t.columns[i]; c.role == "" && fold(c.name) == name && suits(c) {
				c.role = role
				return i
			}
		}
	}
	return -1
}

func untyped(c *column) bool { return !c.typed }

// claimProperties makes a property of every named column that has no role yet.
func (t *table) claimProperties() {
	taken := map[string]int{}
	for i := range t.columns {
		c := &t.columns[i]
		if c.role != "" {
			continue
		}
		values := t.values(i)
		if c.name == "" {
			if c.role = roleIgnored; len(values) > 0 {
				t.p.warn("%s has no name and was left out", c.title())
			}
			continue
		}
		if taken[c.name]++; taken[c.name] > 1 {
			t.p.warn("several columns are named %s, so the later ones are numbered", excerpt(c.name))
			c.name += "_" + strconv.Itoa(taken[c.name])
		}
		c.role, c.numbers = roleProperty, notationOf(values, t.delimiter, t.p.opts.Decimal)
		if !c.typed {
			t.guessKind(c, values)
		}
		t.properties = append(t.properties, *c)
	}
}

func (t *table) guessKind(c *column, values []string) {
	if c.kind = kindOfColumn(values, c.numbers); c.kind != kindText || !mostlyNumbers(values) {
		return
	}
	if i := slices.IndexFunc(values, func(v string) bool { return !isNumber(v) && !isMissing(v) }); i >= 0 {
		t.p.warn("column %s is kept as text, since %s is not a number", excerpt(c.name), excerpt(values[i]))
		return
	}
	for _, value := range values {
		if _, err := c.numbers.float(value); errors.Is(err, errAmbiguous) {
			t.p.warn("column %s is kept as text: %s %v", excerpt(c.name), excerpt(value), err)
			return
		}
	}
}

func (t *table) describe() []Column {
	var described []Column
	for i, c := range t.columns {
		if c.name != "" || t.header == nil && c.role != roleIgnored && len(t.values(i)) > 0 {
			described = append(described, Column{strings.Clone(c.title()), c.role})
		} else if i < len(t.header) && c.role != roleIgnored {
			described = append(described, Column{cmp.Or(strings.Clone(t.header[i]), c.title()), c.role})
		}
	}
	return described
}

// each calls visit for every row of data.
func (t *table) each(visit func(line int, fields []string) error) error {
	for {
		text, ok := t.in.next()
		if !ok {
			break
		}
		line := t.in.line
		if line < t.firstLine || isMarked(text) && t.isComment(text) {
			continue
		}
		fields, err := t.split(text)
		switch {
		case err != nil:
			err = t.malformed(line, err)
		case len(fields) == 0, t.repeatsHeader(fields):
		case len(fields) > len(t.columns):
			err = t.p.bad(line, t.tooWide(fields))
		default:
			err = visit(line, fields)
		}
		if err != nil {
			return err
		}
	}
	if t.markedRows > 0 {
		t.p.warn("rows that start with # or %% were read as data, %d in all; a comment has a space after the mark", t.markedRows)
	}
	return t.in.err()
}

// malformed never skips an open quote, which would drop the rest of the file.
func (t *table) malformed(line int, err error) error {
	if errors.Is(err, errOpenQuote) {
		return cmp.Or(t.in.err(), error(&LineError{line, err}))
	}
	return t.p.bad(line, err)
}

// repeatsHeader finds the seams of files that were joined end to end.
func (t *table) repeatsHeader(fields []string) bool {
	return len(fields) == len(t.header) && len(fields) > 1 && fields[1] == t.header[1] && slices.Equal(fields[1:], t.header[1:]) &&
		strings.Trim(fields[0], "\ufeff\"") == t.header[0]
}

// isComment tells a comment from a row whose first key starts with # or %.
func (t *table) isComment(line string) bool {
	if !t.markedKeys || isPlainComment(line) {
		return true
	}
	fields, err := t.splitLine(line, true)
	if err == nil && (len(fields) > len(t.columns) || len(fields) < min(2, len(t.columns)) ||
		t.delimiter == spaces && !fitsEdgeWidth(fields, usualWidth(t.sample[:min(len(t.sample), 10)]))) {
		return true
	}
	t.markedRows++
	return false
}

func (t *table) tooWide(fields []string) error {
	advice := "a value that holds the delimiter needs quotes"
	if t.delimiter == spaces {
		advice = "a key that holds spaces needs quotes, or another --delimiter"
	}
	return fmt.Errorf("the row has %d columns, which is more than the table has; %s", len(fields), advice)
}

// readProperties returns nil for a row without any.
func (t *table) readProperties(fields []string) (map[string]any, error) {
	var properties map[string]any
	for i := range t.properties {
		c := &t.properties[i]
		text := t.text(cell(fields, c.index))
		if text == "" || !c.typed && c.kind != kindText && isMissing(text) {
			continue
		}
		value, err := c.parse(text)
		if err != nil {
			return nil, fmt.Errorf("column %s: %w", excerpt(c.name), err)
		}
		if properties == nil {
			properties = make(map[string]any, len(t.properties))
		}
		properties[c.name] = value
	}
	return properties, nil
}

func (c *column) parse(text string) (any, error) {
	switch {
	case c.list:
		return c.kind.parseList(strings.Split(text, ";"), c.numbers)
	case c.typed || c.kind == kindText:
		return c.kind.parse(text, c.numbers)
	}
	// The kind was guessed from the sample, so a later cell may have another.
	k := kindOfCell(text, c.numbers)
	if k == kindInt && c.kind == kindFloat && len(text) <= 15 {
		k = kindFloat
	}
	return k.parse(text, c.numbers)
}
