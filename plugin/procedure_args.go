package plugin

import (
	"fmt"
	"reflect"
	"strconv"
)

// Type is the type of a procedure's argument or column.
type Type int

// The types. A node arrives as its key, also inside a list or a map, and is
// yielded as its key or its algo.NodeID. An argument of TypeNodes takes one node
// or a list of them. Columns take any Go integer, float, slice or map.
const (
	TypeAny Type = iota + 1
	TypeBool
	TypeInt
	TypeFloat
	TypeString
	TypeList
	TypeMap
	TypeNode
	TypeNodes
)

// String returns the type's name as signatures show it.
func (t Type) String() string {
	if t < TypeAny || t > TypeNodes {
		return fmt.Sprintf("Type(%d)", int(t))
	}
	return [...]string{"any", "boolean", "integer", "float", "string", "list", "map", "node", "nodes"}[t-TypeAny]
}

// Args holds a call's checked arguments. Each getter returns the zero value for
// an argument that was left out or is of another type.
type Args struct {
	values map[string]any
}

func argAs[T any](a Args, name string) T {
	v, _ := a.values[name].(T)
	return v
}

// Value returns an argument of any type, or nil if it was left out.
func (a Args) Value(name string) any { return a.values[name] }

// Bool returns an argument of TypeBool.
func (a Args) Bool(name string) bool { return argAs[bool](a, name) }

// Int returns an argument of TypeInt.
func (a Args) Int(name string) int64 { return argAs[int64](a, name) }

// Float returns an argument of TypeFloat.
func (a Args) Float(name string) float64 { return argAs[float64](a, name) }

// String returns an argument of TypeString.
func (a Args) String(name string) string { return argAs[string](a, name) }

// List returns an argument of TypeList.
func (a Args) List(name string) []any { return argAs[[]any](a, name) }

// Map returns an argument of TypeMap.
func (a Args) Map(name string) map[string]any { return argAs[map[string]any](a, name) }

// Key returns the key of an argument of TypeNode.
func (a Args) Key(name string) string { return argAs[string](a, name) }

// Keys returns the keys of an argument of TypeNodes.
func (a Args) Keys(name string) []string { return argAs[[]string](a, name) }

func (p Procedure) parseArgs(given []any) (Args, error) {
	if len(given) > len(p.Args) {
		return Args{}, fmt.Errorf("%w: %d arguments, where it takes at most %d", ErrBadParam, len(given), len(p.Args))
	}
	values := make(map[string]any, len(p.Args))
	for i, arg := range p.Args {
		if i >= len(given) || given[i] == nil {
			if arg.Optional || arg.Type == TypeAny && i < len(given) {
				continue
			}
			return Args{}, fmt.Errorf("%w: %s must be of type %s, not null", ErrBadParam, arg.Name, arg.Type)
		}
		v, ok := arg.Type.convert(given[i])
		if !ok {
			return Args{}, fmt.Errorf("%w: %s must be of type %s, not %s", ErrBadParam, arg.Name, arg.Type, describeValue(reflect.ValueOf(given[i])))
		}
		values[arg.Name] = v
	}
	return Args{values}, nil
}

// convert returns an argument as the Go type that its getter gives.
func (t Type) convert(v any) (any, bool) {
	switch r := reflect.ValueOf(v); {
	case t == TypeNodes:
		return keysIn(v)
	case t == TypeNode:
		return keyIn(v)
	case t == TypeInt && r.CanInt():
		return r.Int(), true
	case t == TypeFloat && r.CanInt():
		return float64(r.Int()), true
	}
	switch v.(type) {
	case bool:
		return v, t == TypeAny || t == TypeBool
	case float64:
		return v, t == TypeAny || t == TypeFloat
	case string:
		return v, t == TypeAny || t == TypeString
	case []any:
		return v, t == TypeAny || t == TypeList
	case map[string]any:
		return v, t == TypeAny || t == TypeMap
	}
	return v, t == TypeAny
}

// keyIn takes a whole number for the key with its digits.
func keyIn(v any) (string, bool) {
	if key, ok := v.(string); ok {
		return key, true
	}
	n, ok := toInt(reflect.ValueOf(v))
	return strconv.FormatInt(n, 10), ok
}

func keysIn(v any) (_ []string, ok bool) {
	list, ok := v.([]any)
	if !ok {
		list = []any{v}
	}
	keys := make([]string, len(list))
	for i, item := range list {
		if keys[i], ok = keyIn(item); !ok {
			return nil, false
		}
	}
	return keys, true
}

// admits reports whether a column of this type may hold v.
func (t Type) admits(v reflect.Value) bool {
	switch kind := v.Kind(); {
	case kind == reflect.Invalid, t == TypeAny:
		return true
	case kind == reflect.Bool:
		return t == TypeBool
	case kind == reflect.String:
		return t == TypeString || t == TypeNode
	case v.CanInt(), v.CanUint():
		return t == TypeInt || t == TypeFloat || t == TypeNode && kind == reflect.Uint32
	case v.CanFloat():
		return t == TypeFloat
	case kind == reflect.Slice, kind == reflect.Array:
		item := v.Type().Elem().Kind()
		return t == TypeList || t == TypeNodes && (item == reflect.String || item == reflect.Uint32)
	}
	return v.Kind() == reflect.Map && t == TypeMap
}
