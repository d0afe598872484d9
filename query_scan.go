package kith

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
)

// Scan copies the current row into destinations, one pointer for each column.
//
// A number goes into any numeric type that holds it, or into a string; a string
// of digits, such as a key, goes into an integer. Lists and maps go into slices
// and maps of any such type. A null needs a pointer, a slice, a map or an
// interface, and makes it nil. A destination with the Scan method of
// database/sql converts the value itself.
func (r *Rows) Scan(destinations ...any) error {
	if r.current == nil {
		return errors.New("scan: there is no row: call Next first")
	}
	if len(destinations) != len(r.current) {
		return fmt.Errorf("scan: %d destinations for %d columns", len(destinations), len(r.current))
	}
	for i, destination := range destinations {
		if err := scanInto(destination, r.current[i]); err != nil {
			return fmt.Errorf("scan column %q: %w", r.columns[i], err)
		}
	}
	return nil
}

func scanInto(destination, value any) error {
	pointer := reflect.ValueOf(destination)
	if pointer.Kind() != reflect.Pointer || pointer.IsNil() {
		return fmt.Errorf("the destination is a %T, and must be a pointer that is not nil", destination)
	}
	if scanner, ok := destination.(interface{ Scan(any) error }); ok {
		return scanner.Scan(value)
	}
	return scanValue(pointer.Elem(), value)
}

func scanValue(into reflect.Value, value any) error {
	from, kind := reflect.ValueOf(value), into.Kind()
	switch {
	case value == nil:
		if kind != reflect.Pointer && kind != reflect.Interface && kind != reflect.Slice && kind != reflect.Map {
			return fmt.Errorf("cannot put null in a %s: scan into a pointer to one", into.Type())
		}
		into.SetZero()
	case from.Type().AssignableTo(into.Type()):
		into.Set(from)
	case kind == reflect.Pointer:
		into.Set(reflect.New(into.Type().Elem()))
		return scanValue(into.Elem(), value)
	case kind == reflect.Slice && from.Kind() == reflect.Slice:
		return scanList(into, value.([]any))
	case kind == reflect.Map && from.Kind() == reflect.Map:
		return scanMap(into, value.(map[string]any))
	case !scanScalar(into, from):
		return fmt.Errorf("cannot put the %T %.40s in a %s", value, fmt.Sprint(value), into.Type())
	}
	return nil
}

func scanList(into reflect.Value, items []any) error {
	into.Set(reflect.MakeSlice(into.Type(), len(items), len(items)))
	for i, item := range items {
		if err := scanValue(into.Index(i), item); err != nil {
			return fmt.Errorf("item %d: %w", i, err)
		}
	}
	return nil
}

func scanMap(into reflect.Value, entries map[string]any) error {
	into.Set(reflect.MakeMapWithSize(into.Type(), len(entries)))
	for name, entry := range entries {
		key, item := reflect.New(into.Type().Key()).Elem(), reflect.New(into.Type().Elem()).Elem()
		if err := errors.Join(scanValue(key, name), scanValue(item, entry)); err != nil {
			return fmt.Errorf("entry %q: %w", name, err)
		}
		into.SetMapIndex(key, item)
	}
	return nil
}

// scanScalar reports whether into can hold from, and sets it if so.
func scanScalar(into, from reflect.Value) bool {
	n, whole := wholeNumber(from)
	number := from.CanInt() || from.CanFloat()
	switch {
	case into.CanInt() && whole && !into.OverflowInt(n):
		into.SetInt(n)
	case into.CanUint() && whole && n >= 0 && !into.OverflowUint(uint64(n)):
		into.SetUint(uint64(n))
	case into.CanFloat() && (from.CanInt() || from.CanFloat() && !into.OverflowFloat(from.Float())):
		into.Set(from.Convert(into.Type()))
	case into.Kind() == reflect.String && (number || from.Kind() == reflect.String):
		into.SetString(fmt.Sprint(from))
	case into.Kind() == reflect.Bool && from.Kind() == reflect.Bool:
		into.SetBool(from.Bool())
	default:
		return false
	}
	return true
}

func wholeNumber(v reflect.Value) (int64, bool) {
	switch {
	case v.CanInt():
		return v.Int(), true
	case v.CanFloat():
		x := v.Float()
		return int64(x), x == math.Trunc(x) && x >= math.MinInt64 && x < math.MaxInt64
	case v.Kind() == reflect.String:
		n, err := strconv.ParseInt(v.String(), 10, 64)
		return n, err == nil
	}
	return 0, false
}
