// Package value holds the values of the query language and the rules by which
// they compare and combine.
//
// A value is nil, a bool, an int64, a float64, a string, a []any, a
// map[string]any, a Node or an Edge. Lists and maps are never changed once built.
package value

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"

	"github.com/kithdb/kith/store"
)

// Node refers to a node by its id in the store.
type Node store.NodeID

// EdgeID identifies an edge.
type EdgeID struct {
	From, To Node
	Type     string
}

// Edge refers to an edge. Link is as it was when the edge was found.
type Edge struct {
	EdgeID
	Link store.Link
}

// MaxNesting is how deep lists and maps may nest.
const MaxNesting = 128

// ErrNesting refuses a value that nests too deeply.
var ErrNesting = fmt.Errorf("lists and maps nest at most %d deep", MaxNesting)

// Describe names v's type for a message.
func Describe(v any) string {
	switch v.(type) {
	case nil:
		return "null"
	case bool:
		return "a boolean"
	case int64:
		return "an integer"
	case float64:
		return "a float"
	case string:
		return "a string"
	case []any:
		return "a list"
	case map[string]any:
		return "a map"
	case Node:
		return "a node"
	}
	return "an edge"
}

// Mismatch is the error for a value of the wrong type.
func Mismatch(wanted string, found any) error {
	return fmt.Errorf("expected %s, found %s", wanted, Describe(found))
}

// Float returns a number as a float64.
func Float(v any) (float64, bool) {
	if n, ok := v.(int64); ok {
		return float64(n), true
	}
	x, ok := v.(float64)
	return x, ok
}

// Whole returns the integer that v equals, if there is one.
func Whole(v any) (int64, bool) {
	if x, ok := v.(float64); ok {
		return int64(x), x == math.Trunc(x) && x >= math.MinInt64 && x < math.MaxInt64
	}
	n, ok := v.(int64)
	return n, ok
}

// Key returns the node key that v names: a string, or a whole number's digits.
func Key(v any) (string, bool) {
	if n, ok := Whole(v); ok {
		return strconv.FormatInt(n, 10), true
	}
	key, ok := v.(string)
	return key, ok
}

// Text returns a boolean, a number or a string as toString gives it.
func Text(v any) (string, bool) {
	switch v := v.(type) {
	case bool:
		return strconv.FormatBool(v), true
	case float64:
		return floatText(v), true
	}
	return Key(v)
}

func floatText(x float64) string {
	withPoint := func(digits string) string {
		if strings.Contains(digits, ".") {
			return digits
		}
		return digits + ".0"
	}
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return "NaN"
	case math.IsInf(x, 1):
		return "Infinity"
	case math.IsInf(x, -1):
		return "-Infinity"
	case size == 0 || size >= 1e-3 && size < 1e7:
		return withPoint(strconv.FormatFloat(x, 'f', -1, 64))
	}
	digits, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	return withPoint(digits) + "E" + strconv.Itoa(power)
}

// Sizes in bytes, as Go holds values on a 64-bit machine.
const (
	// Slot is a value's place in a list or a row, with a number behind it.
	Slot       = 24
	headerSize = 24
	edgeSize   = 64
	mapSize    = 320
	entrySize  = 32
)

// Size estimates the bytes that v holds. A part that appears twice counts
// twice, so that the size also bounds the work of walking v. It stops counting
// once it passes limit.
func Size(v any, limit int64) (int64, error) {
	return size(v, limit, 0)
}

func size(v any, limit int64, depth int) (int64, error) {
	if depth > MaxNesting {
		return 0, ErrNesting
	}
	total := int64(Slot)
	switch v := v.(type) {
	case string:
		total += int64(len(v))
	case Edge:
		total += edgeSize
	case []any:
		total += headerSize
		for _, item := range v {
			n, err := size(item, limit-total, depth+1)
			if total += n; err != nil || total > limit {
				return total, err
			}
		}
	case map[string]any:
		total += mapSize
		for key, item := range v {
			n, err := size(item, limit-total, depth+1)
			if total += n + entrySize + int64(len(key)); err != nil || total > limit {
				return total, err
			}
		}
	}
	return total, nil
}

// FromGo copies a Go value into a value: any integer, float, string or bool,
// and slices, maps with string keys and pointers made of them.
func FromGo(v any) (any, error) { return fromGo(v, 0) }

func fromGo(v any, depth int) (any, error) {
	if depth > MaxNesting {
		return nil, ErrNesting
	}
	switch v := v.(type) {
	case nil, bool, int64, float64, string:
		return v, nil
	case json.Number:
		if strings.ContainsAny(string(v), ".eE") {
			return v.Float64()
		}
		return v.Int64()
	case []byte:
		return nil, errors.New("a []byte is not a value: pass a string")
	}
	switch r := reflect.ValueOf(v); {
	case r.CanInt():
		return r.Int(), nil
	case r.CanUint():
		if r.Uint() > math.MaxInt64 {
			return nil, fmt.Errorf("%d is too large for an integer", r.Uint())
		}
		return int64(r.Uint()), nil
	case r.CanFloat():
		return r.Float(), nil
	case r.Kind() == reflect.Bool:
		return r.Bool(), nil
	case r.Kind() == reflect.String:
		return r.String(), nil
	case r.Kind() == reflect.Pointer && r.IsNil():
		return nil, nil
	case r.Kind() == reflect.Pointer:
		return fromGo(r.Elem().Interface(), depth+1)
	case r.Kind() == reflect.Slice, r.Kind() == reflect.Array:
		return listFromGo(r, depth)
	case r.Kind() == reflect.Map && r.Type().Key().Kind() == reflect.String:
		return mapFromGo(r, depth)
	}
	return nil, fmt.Errorf("a %T is not a value: pass a bool, a number, a string, a slice or a map with string keys", v)
}

func listFromGo(r reflect.Value, depth int) (_ any, err error) {
	list := make([]any, r.Len())
	for i := range list {
		if list[i], err = fromGo(r.Index(i).Interface(), depth+1); err != nil {
			return nil, err
		}
	}
	return list, nil
}

func mapFromGo(r reflect.Value, depth int) (_ any, err error) {
	entries := make(map[string]any, r.Len())
	for key, item := range r.Seq2() {
		if entries[key.String()], err = fromGo(item.Interface(), depth+1); err != nil {
			return nil, err
		}
	}
	return entries, nil
}
