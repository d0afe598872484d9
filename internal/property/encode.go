// Package property stores property values with msgpack, so that each comes
// back as one of nil, bool, int64, float64, string, []any and map[string]any.
package property

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"

	"github.com/vmihailenco/msgpack/v5"
)

// MaxNesting is how deep lists and maps may nest in a value.
const MaxNesting = 64

// Encode returns the bytes of a set of properties, nil for none. Other Go
// numbers, slices and maps are stored as their nearest kind of value.
func Encode(properties map[string]any) ([]byte, error) {
	if len(properties) == 0 {
		return nil, nil
	}
	var buf bytes.Buffer
	encoder := msgpack.GetEncoder()
	defer msgpack.PutEncoder(encoder)
	encoder.Reset(&buf)
	if err := encoder.EncodeMapLen(len(properties)); err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(properties)) {
		if err := encoder.EncodeString(name); err != nil {
			return nil, err
		}
		if err := encode(encoder, reflect.ValueOf(properties[name]), 0); err != nil {
			return nil, fmt.Errorf("property %q: %w", name, err)
		}
	}
	return buf.Bytes(), nil
}

func encode(encoder *msgpack.Encoder, value reflect.Value, depth int) error {
	if value.Kind() == reflect.Interface {
		value = value.Elem()
	}
	switch kind := value.Kind(); {
	case kind == reflect.Invalid:
		return encoder.EncodeNil()
	case kind == reflect.Bool:
		return encoder.EncodeBool(value.Bool())
	case kind == reflect.String:
		return encoder.EncodeString(value.String())
	case value.CanInt():
		return encoder.EncodeInt(value.Int())
	case value.CanUint():
		if value.Uint() > math.MaxInt64 {
			return fmt.Errorf("%d is too large for an int64", value.Uint())
		}
		return encoder.EncodeInt(int64(value.Uint()))
	case value.CanFloat():
		return encoder.EncodeFloat64(value.Float())
	case depth >= MaxNesting:
		return fmt.Errorf("lists and maps nest more than %d deep", MaxNesting)
	case (kind == reflect.Slice || kind == reflect.Array) && value.Type().Elem().Kind() != reflect.Uint8:
		return encodeList(encoder, value, depth)
	case kind == reflect.Map && value.Type().Key().Kind() == reflect.String:
		return encodeMap(encoder, value, depth)
	}
	return fmt.Errorf("a %s cannot be stored: values are null, bool, int64, float64, string, list and map", value.Type())
}

func encodeList(encoder *msgpack.Encoder, list reflect.Value, depth int) error {
	err := encoder.EncodeArrayLen(list.Len())
	for i := 0; err == nil && i < list.Len(); i++ {
		err = encode(encoder, list.Index(i), depth+1)
	}
	return err
}

func encodeMap(encoder *msgpack.Encoder, entries reflect.Value, depth int) error {
	keys := entries.MapKeys()
	slices.SortFunc(keys, func(a, b reflect.Value) int { return cmp.Compare(a.String(), b.String()) })
	err := encoder.EncodeMapLen(len(keys))
	for i := 0; err == nil && i < len(keys); i++ {
		if err = encoder.EncodeString(keys[i].String()); err == nil {
			err = encode(encoder, entries.MapIndex(keys[i]), depth+1)
		}
	}
	return err
}
