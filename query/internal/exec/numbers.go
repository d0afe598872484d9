package exec

import (
	"cmp"
	"errors"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/kithdb/kith/query/internal/value"
)

var numberFunctions = []function{
	onFloat("ceil", math.Ceil),
	onFloat("floor", math.Floor),
	onFloat("sqrt", math.Sqrt),
	onFloat("exp", math.Exp),
	onFloat("log", math.Log),
	onFloat("log10", math.Log10),
	onFloat("sin", math.Sin),
	onFloat("cos", math.Cos),
	onFloat("tan", math.Tan),
	{name: "abs", types: "n", call: func(_ *machine, args []any) (any, error) {
		switch n, ok := args[0].(int64); {
		case !ok:
			return math.Abs(args[0].(float64)), nil
		case n < 0:
			return value.Negate(n)
		}
		return args[0], nil
	}},
	{name: "sign", types: "n", call: pure(func(v any) int64 {
		if x, _ := value.Float(v); !math.IsNaN(x) {
			return int64(cmp.Compare(x, 0))
		}
		return 0
	})},
	{name: "isNaN", types: "n", call: pure(func(v any) bool {
		x, _ := value.Float(v)
		return math.IsNaN(x)
	})},
	{name: "round", types: "ni", optional: 1, call: round},
	{name: "toInteger", types: "x", call: toInteger},
	{name: "toFloat", types: "x", call: toFloat},
	{name: "toBoolean", types: "x", call: toBoolean},
}

// round sends a tie up when it rounds to a whole number, and otherwise away
// from zero, judging by the number's decimal digits.
func round(_ *machine, args []any) (any, error) {
	x, _ := value.Float(args[0])
	var places int64
	if len(args) == 2 {
		places = args[1].(int64)
	}
	const mostPlaces = 400 // No float has a digit beyond it.
	switch {
	case places < 0:
		return nil, errors.New("the precision cannot be negative")
	case math.IsNaN(x) || math.IsInf(x, 0):
		return x, nil
	case places == 0 && x-math.Floor(x) >= 0.5:
		return math.Floor(x) + 1, nil
	case places == 0:
		return math.Floor(x), nil
	}
	decimal, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	return strconv.ParseFloat(decimal.FloatString(int(min(places, mostPlaces))), 64)
}

var decimalNumber = regexp.MustCompile(`^[+-]?((\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|Infinity|NaN)$`)

// parseFloat returns the float that text spells, or nil.
func parseFloat(text string) any {
	if text = strings.TrimSpace(text); !decimalNumber.MatchString(text) {
		return nil
	}
	x, _ := strconv.ParseFloat(text, 64) // Out of range, it gives an infinity.
	return x
}

func toInteger(_ *machine, args []any) (any, error) {
	v := args[0]
	if text, ok := v.(string); ok {
		if n, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64); err == nil {
			return n, nil
		}
		v = parseFloat(text)
	}
	switch v := v.(type) {
	case bool:
		if v {
			return int64(1), nil
		}
		return int64(0), nil
	case float64:
		if n, ok := value.Whole(math.Trunc(v)); ok {
			return n, nil
		}
		if math.IsNaN(v) {
			return nil, nil
		}
		return nil, value.ErrOverflow
	}
	return v, nil
}

func toFloat(_ *machine, args []any) (any, error) {
	if text, ok := args[0].(string); ok {
		return parseFloat(text), nil
	}
	if x, ok := value.Float(args[0]); ok {
		return x, nil
	}
	return nil, value.Mismatch("a number or a string", args[0])
}

func toBoolean(_ *machine, args []any) (any, error) {
	switch v := args[0].(type) {
	case bool:
		return v, nil
	case int64:
		return v != 0, nil
	case string:
		if text := strings.ToLower(strings.TrimSpace(v)); text == "true" || text == "false" {
			return text == "true", nil
		}
		return nil, nil
	}
	return nil, value.Mismatch("a boolean, an integer or a string", args[0])
}
