package property

import (
	"bytes"
	"encoding/hex"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"
)

func nested(depth int) (value any) {
	for range depth {
		value = []any{value}
	}
	return value
}

func roundTrip(t *testing.T, value any) any {
	t.Helper()
	encoded, err := Encode(map[string]any{"p": value})
	if err != nil {
		t.Fatal(err)
	}
	decoded, err := Decode(encoded)
	if err != nil {
		t.Fatal(err)
	}
	return decoded["p"]
}

func TestValuesComeBackAsTheyWentIn(t *testing.T) {
	values := []any{
		nil, true, false, 0.0, 2.0, math.Inf(-1), math.SmallestNonzeroFloat64, "", "\x00\xff", strings.Repeat("é", 40_000),
		[]any{}, make([]any, 70_000), map[string]any{}, map[string]any{"": []any{int64(1), 1.0, "1"}}, nested(MaxNesting),
	}
	for shift := range 64 {
		values = append(values, int64(1)<<shift, int64(1)<<shift-1, -int64(1)<<shift, -int64(1)<<shift-1)
	}
	for _, value := range values {
		if got := roundTrip(t, value); !reflect.DeepEqual(got, value) {
			t.Errorf("%T %.80v came back as %T %.80v", value, value, got, got)
		}
	}
	for _, x := range []float64{math.NaN(), math.Copysign(0, -1)} {
		if got := roundTrip(t, x).(float64); math.Float64bits(got) != math.Float64bits(x) {
			t.Errorf("%v came back as %v", x, got)
		}
	}
}

func TestOtherGoTypesBecomeTheNearestKind(t *testing.T) {
	type name string
	for _, c := range [][2]any{
		{int8(-3), int64(-3)}, {uint64(math.MaxInt64), int64(math.MaxInt64)}, {float32(0.5), 0.5}, {name("a"), "a"},
		{[]int{1}, []any{int64(1)}}, {[1]string{"a"}, []any{"a"}}, {[]string(nil), []any{}},
		{map[name]bool{"a": true}, map[string]any{"a": true}},
	} {
		if got := roundTrip(t, c[0]); !reflect.DeepEqual(got, c[1]) {
			t.Errorf("%#v came back as %#v, want %#v", c[0], got, c[1])
		}
	}
}

func TestRefusals(t *testing.T) {
	cycle := map[string]any{}
	cycle["self"] = cycle
	for want, value := range map[string]any{
		"too large for an int64": uint64(math.MaxInt64 + 1), "nest more than 64": nested(MaxNesting + 1), "64 deep": cycle,
		"[]uint8 cannot": []byte("a"), "time.Time cannot": time.Time{}, "*int cannot": new(int), "map[int]int cannot": map[int]int{},
		"complex128 cannot": []any{1i},
	} {
		if _, err := Encode(map[string]any{"p": value}); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), `"p"`) {
			t.Errorf("got %v, want an error with the name and %q", err, want)
		}
	}
}

// The bytes follow from the MessagePack specification, with names in order.
func TestStoredBytes(t *testing.T) {
	const want = "82" + "a161" + "94c0c3ffcd0100" + "a162" + "81a178cb3ff0000000000000"
	encoded, err := Encode(map[string]any{"b": map[string]any{"x": 1.0}, "a": []any{nil, true, -1, 256}})
	if got := hex.EncodeToString(encoded); err != nil || got != want {
		t.Fatalf("got %s, %v, want %s", got, err, want)
	}
	for size := 1; size < len(encoded); size++ {
		if _, err := Decode(encoded[:size]); err == nil {
			t.Errorf("the first %d bytes decode", size)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\x82\xa1a\x94\xc0\xc3\xff\xcd\x01\x00\xa1b\x81\xa1x\xcb?\xf0\x00\x00\x00\x00\x00\x00"))
	f.Add([]byte("\x81\xa1a\xdd\xff\xff\xff\xff"))
	f.Add([]byte("\x81\xdb\xff\xff\xff\xff"))
	f.Add(append([]byte("\x81\xa1a"), bytes.Repeat([]byte{0x91}, 100)...))
	f.Fuzz(func(t *testing.T, stored []byte) {
		properties, err := Decode(stored)
		if err != nil {
			return
		}
		first, err := Encode(properties)
		if err != nil {
			t.Fatal(err)
		}
		properties, err = Decode(first)
		if again, _ := Encode(properties); err != nil || !bytes.Equal(first, again) {
			t.Fatalf("%x became %x, %v", first, again, err)
		}
	})
}
