package graphfile

import (
	"errors"
	"fmt"
	"strings"
)

// spaces, as a delimiter, stands for any run of spaces and tabs.
const spaces = ' '

var (
	errOpenQuote  = errors.New("a quote opens here and never closes")
	errAfterQuote = errors.New(`text follows a closing quote; inside quotes, write a quote as ""`)
	errTooWide    = fmt.Errorf("the row has more than %d columns", MaxColumns)
)

// splitter cuts rows into fields. Unlike encoding/csv it allocates nothing for a
// row, takes a bare CR for a line end, and drops spaces only outside quotes.
type splitter struct {
	in        *input
	delimiter byte
	fields    []string
}

// split returns the fields of the row that starts with line, without empty ones at
// the end. A quoted field may take further lines. The next call reuses the slice.
func (s *splitter) split(line string) ([]string, error) {
	s.fields = s.fields[:0]
	var err error
	if s.delimiter == spaces {
		err = s.splitAtSpaces(line)
	} else {
		err = s.splitAtDelimiter(line)
	}
	fields := s.fields
	for len(fields) > 0 && fields[len(fields)-1] == "" {
		fields = fields[:len(fields)-1]
	}
	return fields, err
}

func (s *splitter) splitAtSpaces(line string) (err error) {
	for i := 0; i < len(line); {
		c := line[i]
		switch {
		case isBlank(c):
			i++
			continue
		case len(s.fields) == MaxColumns:
			return errTooWide
		case c == '"':
			if line, err = s.quoted(line[i+1:]); err != nil {
				return err
			}
			if i = 0; line != "" && !isBlank(line[0]) {
				return errAfterQuote
			}
			continue
		case len(s.fields) < 2:
		case c == '{': // networkx writes an edge's attributes as a Python dict
			s.fields = append(s.fields, strings.TrimSpace(line[i:]))
			return nil
		case c == '#' && (i+1 == len(line) || isBlank(line[i+1])):
			return nil
		}
		start := i
		for i < len(line) && !isBlank(line[i]) {
			i++
		}
		s.fields = append(s.fields, line[start:i])
	}
	return nil
}

func (s *splitter) splitAtDelimiter(line string) (err error) {
	delimiter := s.delimiter
	for i := 0; len(s.fields) < MaxColumns; i++ {
		i = s.skipBlanks(line, i)
		if i < len(line) && line[i] == '"' {
			if line, err = s.quoted(line[i+1:]); err != nil {
				return err
			}
			if i = s.skipBlanks(line, 0); i < len(line) && line[i] != delimiter {
				return errAfterQuote
			}
		} else {
			start := i
			for i < len(line) && line[i] != delimiter {
				i++
			}
			end := i
			for end > start && isBlank(line[end-1]) {
				end--
			}
			s.fields = append(s.fields, line[start:end])
		}
		if i == len(line) {
			return nil
		}
	}
	return errTooWide
}

func (s *splitter) skipBlanks(line string, i int) int {
	for i < len(line) && isBlank(line[i]) && line[i] != s.delimiter {
		i++
	}
	return i
}

// quoted adds the field whose opening quote came just before line, and returns
// what follows its closing quote.
func (s *splitter) quoted(line string) (rest string, err error) {
	var field strings.Builder
	for {
		text, after, closed := strings.Cut(line, `"`)
		escaped := strings.HasPrefix(after, `"`)
		if closed && !escaped && field.Len() == 0 {
			s.fields = append(s.fields, text)
			return after, nil
		}
		field.WriteString(text)
		switch {
		case escaped:
			field.WriteByte('"')
			line = after[1:]
		case closed:
			s.fields = append(s.fields, field.String())
			return after, nil
		default:
			field.WriteString(s.in.lineEnd)
			var more bool
			if line, more = s.in.next(); !more || field.Len() > MaxLineLength {
				return "", errOpenQuote
			}
		}
	}
}

// words appends the parts of line between spaces and tabs to dst[:0].
func words(dst []string, line string) []string {
	dst = dst[:0]
	for i := 0; i < len(line); i++ {
		start := i
		for i < len(line) && !isBlank(line[i]) {
			i++
		}
		if i > start {
			dst = append(dst, line[start:i])
		}
	}
	return dst
}

// cell returns field i, or "" if the row has none.
func cell(fields []string, i int) string {
	if uint(i) < uint(len(fields)) {
		return fields[i]
	}
	return ""
}
