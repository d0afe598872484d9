package plugin

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/kithdb/kith/internal/suggest"
)

// Kind is the type of a parameter.
type Kind int

// The kinds of parameter, whose values are int64, float64, string and bool.
const (
	Int Kind = iota + 1
	Float
	String
	Bool
)

// String returns the kind's name as help text shows it.
func (k Kind) String() string {
	switch k {
	case Int:
		return "integer"
	case Float:
		return "number"
	case String:
		return "text"
	case Bool:
		return "boolean"
	}
	return fmt.Sprintf("Kind(%d)", int(k))
}

// Bound is one end of a numeric parameter's range. The zero Bound sets no limit.
type Bound struct {
	value     float64
	set, open bool
}

// Inclusive returns a bound that a value may equal.
func Inclusive(value float64) Bound { return Bound{value: value, set: true} }

// Exclusive returns a bound that a value may not equal.
func Exclusive(value float64) Bound { return Bound{value: value, set: true, open: true} }

// Param declares one parameter. Name, Doc and Kind are required.
type Param struct {
	// Name holds lower-case letters, digits and "_", and starts with a letter.
	Name string
	Doc  string
	Kind Kind
	// Default stands in for a value that is not given. If it is nil, the
	// parameter stays unset, which Params.Has reports.
	Default any
	// Required refuses a call that does not give the parameter.
	Required bool
	// Min and Max bound an Int or a Float.
	Min, Max Bound
	// Choices, if any, are the values that a String may take.
	Choices []string
}

// Range describes the values that p accepts, such as "a number from 0 to 1".
func (p Param) Range() string {
	switch p.Kind {
	case Int:
		return "an integer" + p.bounds()
	case Float:
		return "a number" + p.bounds()
	case Bool:
		return "true or false"
	}
	if len(p.Choices) > 0 {
		return "one of " + strings.Join(p.Choices, ", ")
	}
	return "text"
}

func (p Param) bounds() string {
	low, high := formatBound(p.Min), formatBound(p.Max)
	if p.Min.set && p.Max.set && !p.Min.open && !p.Max.open {
		return " from " + low + " to " + high
	}
	var parts []string
	switch {
	case p.Min.open:
		parts = append(parts, " above "+low)
	case p.Min.set:
		parts = append(parts, " of at least "+low)
	}
	switch {
	case p.Max.open:
		parts = append(parts, " below "+high)
	case p.Max.set && p.Min.set:
		parts = append(parts, " at most "+high)
	case p.Max.set:
		parts = append(parts, " of at most "+high)
	}
	return strings.Join(parts, " and")
}

func formatBound(b Bound) string {
	if b.value == math.Trunc(b.value) && math.Abs(b.value) < 1e15 {
		return strconv.FormatFloat(b.value, 'f', 0, 64)
	}
	return strconv.FormatFloat(b.value, 'g', -1, 64)
}

func (p Param) inRange(x float64) bool {
	tooLow := p.Min.set && (x < p.Min.value || p.Min.open && x == p.Min.value)
	tooHigh := p.Max.set && (x > p.Max.value || p.Max.open && x == p.Max.value)
	return !tooLow && !tooHigh
}

// convert returns value as the Go type of p's kind, if p accepts it.
func (p Param) convert(value any) (any, error) {
	given, hint := reflect.ValueOf(value), ""
	switch p.Kind {
	case Int:
		if n, ok := toInt(given); ok && p.inRange(float64(n)) {
			return n, nil
		}
	case Float:
		if x, ok := toFloat(given); ok && p.inRange(x) {
			return x, nil
		}
	case Bool:
		if b, ok := toBool(given); ok {
			return b, nil
		}
	case String:
		if given.Kind() != reflect.String {
			break
		}
		if len(p.Choices) == 0 || slices.Contains(p.Choices, given.String()) {
			return given.String(), nil
		}
		hint = suggest.Hint(given.String(), p.Choices)
	}
	return nil, fmt.Errorf("%w: %s must be %s, not %s%s", ErrBadParam, p.Name, p.Range(), describeValue(given), hint)
}

func describeValue(v reflect.Value) string {
	switch v.Kind() {
	case reflect.String:
		return fmt.Sprintf("%.60q", v.String())
	case reflect.Slice, reflect.Array:
		return "a list"
	case reflect.Map:
		return "a map"
	}
	if v.CanInt() || v.CanUint() || v.CanFloat() || v.Kind() == reflect.Bool {
		return fmt.Sprint(v)
	}
	return "a value of type " + v.Type().String()
}

func toInt(v reflect.Value) (int64, bool) {
	switch {
	case v.CanInt():
		return v.Int(), true
	case v.CanUint():
		return int64(v.Uint()), v.Uint() <= math.MaxInt64
	case v.Kind() == reflect.String:
		if n, err := strconv.ParseInt(strings.TrimSpace(v.String()), 10, 64); err == nil {
			return n, true
		}
	}
	// Beyond 2^53 a float no longer names one integer.
	x, ok := toFloat(v)
	return int64(x), ok && x == math.Trunc(x) && math.Abs(x) <= 1<<53
}

func toFloat(v reflect.Value) (float64, bool) {
	switch {
	case v.CanInt():
		return float64(v.Int()), true
	case v.CanUint():
		return float64(v.Uint()), true
	case v.CanFloat():
		return v.Float(), finite(v.Float())
	case v.Kind() == reflect.String:
		x, err := strconv.ParseFloat(strings.TrimSpace(v.String()), 64)
		return x, err == nil && finite(x)
	}
	return 0, false
}

func toBool(v reflect.Value) (value, ok bool) {
	switch v.Kind() {
	case reflect.Bool:
		return v.Bool(), true
	case reflect.String:
		b, err := strconv.ParseBool(strings.TrimSpace(v.String()))
		return b, err == nil
	}
	return false, false
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// checkParams reports the first fault in a list of declarations.
func checkParams(declared []Param, reserved []string) error {
	for i, p := range declared {
		err := p.checkDeclaration()
		switch {
		case slices.Contains(reserved, p.Name):
			err = errors.New("the name is that of an option of every method")
		case slices.ContainsFunc(declared[:i], func(q Param) bool { return q.Name == p.Name }):
			err = errors.New("declared twice")
		}
		if err != nil {
			return fmt.Errorf("parameter %q: %w", p.Name, err)
		}
	}
	return nil
}

func (p Param) checkDeclaration() error {
	switch {
	case !wellFormed(p.Name, "_"):
		return errors.New(`a name holds lower-case letters, digits and "_", and starts with a letter`)
	case p.Doc == "":
		return errors.New("no Doc")
	case p.Kind < Int || p.Kind > Bool:
		return errors.New("no Kind")
	case (p.Min.set || p.Max.set) && p.Kind != Int && p.Kind != Float:
		return errors.New("only an Int or a Float has Min and Max")
	case len(p.Choices) > 0 && p.Kind != String:
		return errors.New("only a String has Choices")
	case !finite(p.Min.value) || !finite(p.Max.value):
		return errors.New("a bound is not finite")
	case p.Min.set && p.Max.set && !p.inRange(p.Min.value/2+p.Max.value/2):
		return errors.New("no value lies between Min and Max")
	case p.Default == nil:
		return nil
	case p.Required:
		return errors.New("a required parameter has no Default")
	}
	if _, err := p.convert(p.Default); err != nil {
		return fmt.Errorf("default: %w", err)
	}
	return nil
}

// wellFormed reports whether name is a lower-case letter followed by such
// letters, digits and the characters of punctuation.
func wellFormed(name, punctuation string) bool {
	for i, r := range name {
		letter := 'a' <= r && r <= 'z'
		other := '0' <= r && r <= '9' || strings.ContainsRune(punctuation, r)
		if !letter && (i == 0 || !other) {
			return false
		}
	}
	return name != ""
}
