package exec

import (
	"errors"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/kithdb/kith/query/internal/value"
)

var listFunctions = []function{
	{name: "size", types: "q", call: pure(func(v any) int64 {
		if s, ok := v.(string); ok {
			return int64(utf8.RuneCountInString(s))
		}
		return int64(len(v.([]any)))
	})},
	{name: "isEmpty", types: "*", call: isEmpty},
	{name: "head", types: "l", call: func(m *machine, args []any) (any, error) { return m.index(args[0], int64(0)) }},
	{name: "last", types: "l", call: func(m *machine, args []any) (any, error) { return m.index(args[0], int64(-1)) }},
	{name: "tail", types: "l", call: pure(func(list []any) []any { return list[min(1, len(list)):] })},
	{name: "reverse", types: "q", call: reverse},
	{name: "range", types: "***", optional: 1, takesNull: true, call: rangeList},
}

var textFunctions = []function{
	onText("toLower", strings.ToLower),
	onText("toUpper", strings.ToUpper),
	onText("trim", strings.TrimSpace),
	onText("ltrim", func(s string) string { return strings.TrimLeftFunc(s, unicode.IsSpace) }),
	onText("rtrim", func(s string) string { return strings.TrimRightFunc(s, unicode.IsSpace) }),
	{name: "toString", types: "x", call: pure(func(v any) string {
		text, _ := value.Text(v)
		return text
	})},
	{name: "replace", types: "sss", call: replace},
	{name: "split", types: "ss", call: split},
	{name: "substring", types: "sii", optional: 1, call: func(m *machine, args []any) (any, error) {
		length := int64(math.MaxInt64)
		if len(args) == 3 {
			length = args[2].(int64)
		}
		return m.substring(args[0].(string), args[1].(int64), length)
	}},
	{name: "left", types: "si", call: func(m *machine, args []any) (any, error) {
		return m.substring(args[0].(string), 0, args[1].(int64))
	}},
	{name: "right", types: "si", call: func(m *machine, args []any) (any, error) {
		s, length := args[0].(string), args[1].(int64)
		return m.substring(s, max(0, int64(utf8.RuneCountInString(s))-length), length)
	}},
}

func isEmpty(_ *machine, args []any) (any, error) {
	switch v := args[0].(type) {
	case string:
		return v == "", nil
	case []any:
		return len(v) == 0, nil
	case map[string]any:
		return len(v) == 0, nil
	}
	return nil, value.Mismatch("a list, a map or a string", args[0])
}

func reverse(m *machine, args []any) (any, error) {
	if _, err := m.built(args[0]); err != nil {
		return nil, err
	}
	s, ok := args[0].(string)
	if !ok {
		list := slices.Clone(args[0].([]any))
		slices.Reverse(list)
		return list, nil
	}
	var reversed strings.Builder
	reversed.Grow(len(s))
	for s != "" {
		_, size := utf8.DecodeLastRuneInString(s)
		reversed.WriteString(s[len(s)-size:])
		s = s[:len(s)-size]
	}
	return reversed.String(), nil
}

// integerRange is the integers from first towards last, both included.
type integerRange struct{ first, last, step int64 }

func newRange(args []any) (integerRange, error) {
	if err := checkTypes("iii", args); err != nil {
		return integerRange{}, err
	}
	r := integerRange{args[0].(int64), args[1].(int64), 1}
	if len(args) == 3 {
		r.step = args[2].(int64)
	}
	if r.step == 0 {
		return r, errors.New("a range's step cannot be 0")
	}
	return r, nil
}

// steps is one less than the range's length, which may not fit in 64 bits.
func (r integerRange) steps() (steps uint64, empty bool) {
	if r.step > 0 {
		return uint64(r.last-r.first) / uint64(r.step), r.last < r.first
	}
	return uint64(r.first-r.last) / uint64(-r.step), r.last > r.first
}

func (r integerRange) each(visit func(any) error) error {
	steps, done := r.steps()
	for n := r.first; !done; n, steps, done = n+r.step, steps-1, steps == 0 {
		if err := visit(n); err != nil {
			return err
		}
	}
	return nil
}

func rangeList(m *machine, args []any) (any, error) {
	r, err := newRange(args)
	if err != nil {
		return nil, err
	}
	steps, empty := r.steps()
	if empty {
		return []any{}, nil
	}
	length := int64(min(steps, math.MaxInt64/value.Slot-1)) + 1
	if err := m.spend(length * value.Slot); err != nil {
		return nil, err
	}
	list := make([]any, 0, length)
	err = r.each(func(n any) error {
		list = append(list, n)
		return nil
	})
	return list, err
}

func replace(m *machine, args []any) (any, error) {
	s, old, replacement := args[0].(string), args[1].(string), args[2].(string)
	if err := m.spend(int64(len(s)) + int64(strings.Count(s, old))*int64(len(replacement))); err != nil {
		return nil, err
	}
	return strings.ReplaceAll(s, old, replacement), nil
}

func split(m *machine, args []any) (any, error) {
	s, separator := args[0].(string), args[1].(string)
	if err := m.spend(int64(len(s)) + int64(strings.Count(s, separator)+1)*2*value.Slot); err != nil {
		return nil, err
	}
	parts := []any{}
	for part := range strings.SplitSeq(s, separator) {
		parts = append(parts, strings.Clone(part))
	}
	return parts, nil
}

// substring counts in characters.
func (m *machine) substring(s string, start, length int64) (any, error) {
	if start < 0 || length < 0 {
		return nil, errors.New("a position or a length cannot be negative")
	}
	offset := func(s string, characters int64) int {
		for i := range s {
			if characters--; characters < 0 {
				return i
			}
		}
		return len(s)
	}
	s = s[offset(s, start):]
	return m.built(strings.Clone(s[:offset(s, length)]))
}
