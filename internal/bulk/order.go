package bulk

import (
	"bytes"
	"cmp"
	"slices"
)

// Sort puts key numbers in key order: small whole numbers first, by value, and
// then the other keys as CompareNatural has them.
func (k *Keys) Sort(numbers []uint32) {
	const numberBits = 30
	var whole []uint64
	others := numbers[:0]
	for _, number := range numbers {
		if value, ok := wholeNumber(k.Key(number)); ok {
			whole = append(whole, value<<numberBits|uint64(number))
		} else {
			others = append(others, number)
		}
	}
	slices.Sort(whole)
	slices.SortFunc(others, func(a, b uint32) int { return CompareNatural(k.Key(a), k.Key(b)) })
	copy(numbers[len(whole):], others)
	for i, packed := range whole {
		numbers[i] = uint32(packed & MaxKeys)
	}
}

// wholeNumber reads up to ten digits with no leading zero, which fit 34 bits.
func wholeNumber(key []byte) (value uint64, ok bool) {
	if len(key) > 10 || len(key) > 1 && key[0] == '0' || digits(key) != len(key) {
		return 0, false
	}
	for _, digit := range key {
		value = 10*value + uint64(digit-'0')
	}
	return value, true
}

func digits(text []byte) (count int) {
	for count < len(text) && text[count]-'0' < 10 {
		count++
	}
	return count
}

// CompareNatural orders keys by their bytes, but runs of digits by their value.
func CompareNatural(a, b []byte) int {
	x, y := a, b
	for len(x) > 0 && len(y) > 0 {
		m, n := digits(x), digits(y)
		if m == 0 || n == 0 {
			if x[0] != y[0] {
				return cmp.Compare(x[0], y[0])
			}
			x, y = x[1:], y[1:]
			continue
		}
		left, right := bytes.TrimLeft(x[:m], "0"), bytes.TrimLeft(y[:n], "0")
		if order := cmp.Or(cmp.Compare(len(left), len(right)), bytes.Compare(left, right)); order != 0 {
			return order
		}
		x, y = x[m:], y[n:]
	}
	return cmp.Or(cmp.Compare(len(x), len(y)), bytes.Compare(a, b))
}
