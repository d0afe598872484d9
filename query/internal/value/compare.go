package value

import (
	"cmp"
	"encoding/binary"
	"maps"
	"math"
	"slices"
)

// Equal is the = operator. It returns true, false or, if a null leaves the answer open, nil.
func Equal(a, b any) any {
	if a == nil || b == nil {
		return nil
	}
	switch a := a.(type) {
	case int64, float64:
		return rank(b) == rankNumber && rank(a) == rankNumber && compareNumbers(a, b) == 0
	case Edge:
		b, ok := b.(Edge)
		return ok && a.EdgeID == b.EdgeID
	case []any:
		b, ok := b.([]any)
		if !ok || len(a) != len(b) {
			return false
		}
		var result any = true
		for i := 0; i < len(a) && result != false; i++ {
			result = And(result, Equal(a[i], b[i]))
		}
		return result
	case map[string]any:
		b, ok := b.(map[string]any)
		if !ok || len(a) != len(b) {
			return false
		}
		var result any = true
		for key, item := range a {
			other, found := b[key]
			result = And(result, And(found, Equal(item, other)))
		}
		return result
	}
	return a == b
}

// And is three-valued conjunction, over true, false and nil.
func And(a, b any) any {
	if a == true || b == false {
		return b
	}
	return a
}

// Or is three-valued disjunction.
func Or(a, b any) any { return Not(And(Not(a), Not(b))) }

// Not is three-valued negation.
func Not(a any) any {
	if a == nil {
		return nil
	}
	return a == false
}

// Less is the < operator, or <= if orEqual is set. Values that cannot be compared give nil.
func Less(a, b any, orEqual bool) any {
	switch ra, rb := rank(a), rank(b); {
	case ra == rankNaN && (rb == rankNaN || rb == rankNumber), ra == rankNumber && rb == rankNaN:
		return false
	case ra != rb:
		return nil
	case ra == rankList:
		x, y := a.([]any), b.([]any)
		for i := range min(len(x), len(y)) {
			if Equal(x[i], y[i]) != true {
				return Less(x[i], y[i], orEqual)
			}
		}
		return len(x) < len(y) || orEqual && len(x) == len(y)
	case ra == rankString, ra == rankBool, ra == rankNumber:
		order := Order(a, b)
		return order < 0 || orEqual && order == 0
	}
	return nil
}

// The order of types in ORDER BY, min and max.
const (
	rankMap = iota
	rankNode
	rankEdge
	rankList
	rankString
	rankBool
	rankNumber
	rankNaN
	rankNull
)

func rank(v any) int {
	switch v := v.(type) {
	case int64:
		return rankNumber
	case float64:
		if math.IsNaN(v) {
			return rankNaN
		}
		return rankNumber
	case string:
		return rankString
	case bool:
		return rankBool
	case Node:
		return rankNode
	case Edge:
		return rankEdge
	case []any:
		return rankList
	case map[string]any:
		return rankMap
	}
	return rankNull
}

// Order is the total order of ORDER BY.
func Order(a, b any) int {
	if ra, rb := rank(a), rank(b); ra != rb || ra >= rankNaN {
		return cmp.Compare(ra, rb)
	}
	switch a := a.(type) {
	case string:
		return cmp.Compare(a, b.(string))
	case bool:
		return cmp.Compare(bit(a), bit(b.(bool)))
	case Node:
		return cmp.Compare(a, b.(Node))
	case Edge:
		b := b.(Edge)
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To), cmp.Compare(a.Type, b.Type))
	case []any:
		return slices.CompareFunc(a, b.([]any), Order)
	case map[string]any:
		return orderMaps(a, b.(map[string]any))
	}
	return compareNumbers(a, b)
}

func bit(b bool) byte {
	if b {
		return 1
	}
	return 0
}

func orderMaps(a, b map[string]any) int {
	keys := slices.Sorted(maps.Keys(a))
	order := cmp.Or(cmp.Compare(len(a), len(b)), slices.Compare(keys, slices.Sorted(maps.Keys(b))))
	for i := 0; i < len(keys) && order == 0; i++ {
		order = Order(a[keys[i]], b[keys[i]])
	}
	return order
}

// compareNumbers is exact: it does not round a large integer to a float.
func compareNumbers(a, b any) int {
	m, aWhole := Whole(a)
	n, bWhole := Whole(b)
	if aWhole && bWhole {
		return cmp.Compare(m, n)
	}
	x, _ := Float(a)
	y, _ := Float(b)
	// If x == y here and one is whole, that one was rounded up to 2^63.
	return cmp.Or(cmp.Compare(x, y), cmp.Compare(bit(bWhole), bit(aWhole)))
}

// AppendIdentity appends bytes that two values share exactly when DISTINCT and
// grouping take them for the same: 1 and 1.0, null and null, NaN and NaN.
func AppendIdentity(buf []byte, v any) []byte {
	buf = append(buf, byte(rank(v)))
	if n, ok := Whole(v); ok {
		return binary.AppendVarint(append(buf, 0), n)
	}
	switch v := v.(type) {
	case float64:
		if !math.IsNaN(v) {
			buf = binary.BigEndian.AppendUint64(append(buf, 1), math.Float64bits(v))
		}
	case bool:
		buf = append(buf, bit(v))
	case string:
		buf = appendText(buf, v)
	case Node:
		buf = binary.AppendUvarint(buf, uint64(v))
	case Edge:
		buf = appendText(binary.AppendUvarint(buf, uint64(v.From)<<32|uint64(v.To)), v.Type)
	case []any:
		buf = binary.AppendUvarint(buf, uint64(len(v)))
		for _, item := range v {
			buf = AppendIdentity(buf, item)
		}
	case map[string]any:
		buf = binary.AppendUvarint(buf, uint64(len(v)))
		for _, key := range slices.Sorted(maps.Keys(v)) {
			buf = AppendIdentity(appendText(buf, key), v[key])
		}
	}
	return buf
}

func appendText(buf []byte, s string) []byte {
	return append(binary.AppendUvarint(buf, uint64(len(s))), s...)
}
