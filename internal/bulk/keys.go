package bulk

import (
	"hash/maphash"
	"math/bits"
)

// MaxKeys is the most distinct keys in one import.
const MaxKeys = 1<<30 - 1

// Keys numbers distinct strings in the order they are met. It holds no
// pointers, and finds a key of up to seven bytes with one memory access.
type Keys struct {
	slots []slot
	shift uint
	text  []byte
	ends  []int
	seed  maphash.Seed
	mixer uint64
	// warmed keeps Warm's reads from being optimised away.
	warmed uint32
}

type slot struct {
	low, high uint32
	// number is 1 more than the key's, so that 0 marks a free slot.
	number uint32
}

// NewKeys returns an empty table.
func NewKeys() *Keys {
	const initialBits = 8
	seed := maphash.MakeSeed()
	return &Keys{slots: make([]slot, 1<<initialBits), shift: 64 - initialBits, ends: []int{0}, seed: seed, mixer: maphash.String(seed, "") | 1}
}

// Len returns the number of keys.
func (k *Keys) Len() int { return len(k.ends) - 1 }

// Key returns the bytes of a key, which must not be changed.
func (k *Keys) Key(number uint32) []byte { return k.text[k.ends[number]:k.ends[number+1]] }

// Size returns the bytes that the table holds.
func (k *Keys) Size() int64 { return int64(12*len(k.slots) + cap(k.text) + 8*cap(k.ends)) }

const longTag = 0xff << 56

// Tag returns what Warm and Number need: a short key itself, or a long one's hash.
func (k *Keys) Tag(key string) uint64 {
	if len(key) > 7 {
		return maphash.String(k.seed, key) | longTag
	}
	tag := uint64(len(key)) << 56
	for i := range len(key) {
		tag |= uint64(key[i]) << (8 * i)
	}
	return tag
}

func (k *Keys) home(tag uint64) int {
	high, low := bits.Mul64(tag, k.mixer)
	return int((high ^ low) * 0x9E3779B97F4A7C15 >> k.shift)
}

// Warm touches the slots of many keys in a tight loop, so that their cache
// misses overlap.
func (k *Keys) Warm(tags []uint64) {
	var sum uint32
	for _, tag := range tags {
		sum += k.slots[k.home(tag)].number
	}
	k.warmed = sum
}

// Number returns a key's number, adding the key if it is new.
func (k *Keys) Number(key string, tag uint64) uint32 {
	for at := k.home(tag); ; at = (at + 1) & (len(k.slots) - 1) {
		s := &k.slots[at]
		if s.number == 0 {
			k.text = append(k.text, key...)
			k.ends = append(k.ends, len(k.text))
			*s = slot{uint32(tag), uint32(tag >> 32), uint32(k.Len())}
			if 4*k.Len() > 3*len(k.slots) {
				k.grow()
			}
			return uint32(k.Len() - 1)
		}
		if s.low == uint32(tag) && s.high == uint32(tag>>32) && (tag < longTag || string(k.Key(s.number-1)) == key) {
			return s.number - 1
		}
	}
}

func (k *Keys) grow() {
	old := k.slots
	k.slots, k.shift = make([]slot, 2*len(old)), k.shift-1
	for _, s := range old {
		if s.number == 0 {
			continue
		}
		at := k.home(uint64(s.high)<<32 | uint64(s.low))
		for k.slots[at].number != 0 {
			at = (at + 1) & (len(k.slots) - 1)
		}
		k.slots[at] = s
	}
}

// Seal frees what only Number needs.
func (k *Keys) Seal() { k.slots = nil }
