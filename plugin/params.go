package plugin

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/kithdb/kith/internal/suggest"
)

// Params holds checked parameter values, defaults included. It is immutable.
// Each getter returns the zero value for a parameter that is unset or of another
// kind.
type Params struct {
	values map[string]any
}

// ParseParams checks given against the declared parameters and fills in the
// defaults. It takes any Go integer or float for a number, and text for every
// kind, as a command line gives it. A nil value counts as not given. Its errors
// wrap ErrBadParam.
func ParseParams(declared []Param, given map[string]any) (Params, error) {
	if err := refuseUnknown(declared, given); err != nil {
		return Params{}, err
	}
	values := make(map[string]any, len(declared))
	for _, p := range declared {
		value := given[p.Name]
		if value == nil {
			value = p.Default
		}
		if value == nil {
			if p.Required {
				return Params{}, fmt.Errorf("%w: %s is required, and must be %s", ErrBadParam, p.Name, p.Range())
			}
			continue
		}
		converted, err := p.convert(value)
		if err != nil {
			return Params{}, err
		}
		values[p.Name] = converted
	}
	return Params{values}, nil
}

func refuseUnknown(declared []Param, given map[string]any) error {
	if len(given) == 0 {
		return nil
	}
	names := make([]string, len(declared))
	for i, p := range declared {
		names[i] = p.Name
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if slices.Contains(names, name) {
			continue
		}
		if len(names) == 0 {
			return fmt.Errorf("%w: %.60q is unknown; there are no parameters", ErrBadParam, name)
		}
		return fmt.Errorf("%w: %.60q is unknown%s; the parameters are %s",
			ErrBadParam, name, suggest.Hint(name, names), strings.Join(names, ", "))
	}
	return nil
}

// Has reports whether the parameter was given or has a default.
func (p Params) Has(name string) bool {
	_, ok := p.values[name]
	return ok
}

// Int returns the value of an Int parameter.
func (p Params) Int(name string) int {
	n, _ := p.values[name].(int64)
	return int(n)
}

// Float returns the value of a Float or an Int parameter.
func (p Params) Float(name string) float64 {
	if n, ok := p.values[name].(int64); ok {
		return float64(n)
	}
	x, _ := p.values[name].(float64)
	return x
}

// String returns the value of a String parameter.
func (p Params) String(name string) string {
	s, _ := p.values[name].(string)
	return s
}

// Bool returns the value of a Bool parameter.
func (p Params) Bool(name string) bool {
	b, _ := p.values[name].(bool)
	return b
}

// Map returns a copy of the values, each an int64, float64, string or bool.
// ParseParams turns it back into equal Params.
func (p Params) Map() map[string]any {
	values := make(map[string]any, len(p.values))
	maps.Copy(values, p.values)
	return values
}
