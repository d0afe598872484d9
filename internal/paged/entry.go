package paged

import (
	"cmp"
	"encoding/binary"
	"math"
	"math/bits"
)

// Entry is one element of a list. A plain set of numbers uses only ID, with
// Weight 1; an adjacency list has an entry for each edge at the node.
type Entry struct {
	ID       uint32
	Type     uint16
	Incoming bool
	// Properties is set when the edge has a record of properties.
	Properties bool
	Weight     float64
}

// Member returns the entry that puts id in a plain set.
func Member(id uint32) Entry { return Entry{ID: id, Weight: 1} }

// Compare gives the order of a list: by ID, then Type, outgoing first.
func (e Entry) Compare(other Entry) int { return cmp.Compare(e.rank(), other.rank()) }

func (e Entry) rank() uint64 { return uint64(e.ID)<<17 | uint64(e.Type)<<1 | bit(e.Incoming) }

func bit(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}

// An entry is the varint gap<<2 | detailed<<1 | incoming, where gap is its ID
// less the one before. If detailed, the varint type<<2 | properties<<1 |
// weighted follows, and then, if weighted, the weight as AppendFloat writes it.
const (
	incomingBit = 1
	detailedBit = 2

	weightedBit   = 1
	propertiesBit = 2
)

func appendEntries(encoded []byte, previous uint32, entries []Entry) []byte {
	for _, entry := range entries {
		details := uint64(entry.Type)<<2 | bit(entry.Properties)<<1 | bit(entry.Weight != 1)
		encoded = binary.AppendUvarint(encoded, uint64(entry.ID-previous)<<2|bit(details != 0)<<1|bit(entry.Incoming))
		if details != 0 {
			encoded = binary.AppendUvarint(encoded, details)
		}
		if entry.Weight != 1 {
			encoded = AppendFloat(encoded, entry.Weight)
		}
		previous = entry.ID
	}
	return encoded
}

// nextEntry decodes the entry at the start of encoded. size is 0 on damage.
func nextEntry(encoded []byte, previous uint32) (entry Entry, size int) {
	word, size := binary.Uvarint(encoded)
	if size <= 0 || word>>2 > uint64(math.MaxUint32-previous) {
		return entry, 0
	}
	entry = Entry{ID: previous + uint32(word>>2), Incoming: word&incomingBit != 0, Weight: 1}
	if word&detailedBit == 0 {
		return entry, size
	}
	details, n := binary.Uvarint(encoded[size:])
	if n <= 0 || details>>2 > math.MaxUint16 {
		return entry, 0
	}
	size += n
	entry.Type, entry.Properties = uint16(details>>2), details&propertiesBit != 0
	if details&weightedBit != 0 {
		if entry.Weight, n = Float(encoded[size:]); n <= 0 || !(entry.Weight >= 0) || math.IsInf(entry.Weight, 0) {
			return entry, 0
		}
		size += n
	}
	return entry, size
}

var errMalformedList = Corrupt("malformed list")

// decodeEntries appends the entries of one run to into.
func decodeEntries(encoded []byte, into []Entry) ([]Entry, error) {
	var previous uint32
	for len(encoded) > 0 {
		// Nearly every entry is plain and at most four bytes long.
		if len(encoded) >= 4 {
			raw := binary.LittleEndian.Uint32(encoded)
			size := bits.TrailingZeros32(^raw&0x80808080)/8 + 1
			if size <= 4 && raw&detailedBit == 0 && previous < 1<<31 {
				raw &= 1<<(8*size) - 1
				previous += (raw&0x7f | raw>>1&(0x7f<<7) | raw>>2&(0x7f<<14) | raw>>3&(0x7f<<21)) >> 2
				into = append(into, Entry{ID: previous, Incoming: raw&incomingBit != 0, Weight: 1})
				encoded = encoded[size:]
				continue
			}
		}
		entry, size := nextEntry(encoded, previous)
		if size == 0 {
			return into, errMalformedList
		}
		into, encoded, previous = append(into, entry), encoded[size:], entry.ID
	}
	return into, nil
}

// span finds the entries of one ID in a run: they are encoded[start:end], and
// follow an entry whose ID is previous.
func span(encoded []byte, id uint32, into []Entry) (entries []Entry, start, end int, previous uint32, err error) {
	var last uint32
	for end < len(encoded) {
		entry, size := nextEntry(encoded[end:], last)
		if size == 0 {
			return nil, 0, 0, 0, errMalformedList
		}
		if entry.ID > id {
			break
		}
		end, last = end+size, entry.ID
		if entry.ID < id {
			start, previous = end, last
		} else {
			into = append(into, entry)
		}
	}
	return into, start, end, previous, nil
}

// splice returns a copy of a run in which entries replace those of id.
func splice(encoded []byte, id uint32, entries []Entry) ([]byte, error) {
	var buf [4]Entry
	old, start, end, previous, err := span(encoded, id, buf[:0])
	if err != nil {
		return nil, err
	}
	spliced := append(make([]byte, 0, len(encoded)+8*len(entries)+4), encoded[:start]...)
	spliced = appendEntries(spliced, previous, entries)
	if end == len(encoded) {
		return spliced, nil
	}
	// The next entry's gap is measured from whatever now comes before it.
	oldBase, newBase := previous, previous
	if len(old) > 0 {
		oldBase = id
	}
	if len(entries) > 0 {
		newBase = id
	}
	next, size := nextEntry(encoded[end:], oldBase)
	return append(appendEntries(spliced, newBase, []Entry{next}), encoded[end+size:]...), nil
}

// AppendFloat writes x as a varint of its bytes reversed, which makes round
// numbers short.
func AppendFloat(encoded []byte, x float64) []byte {
	return binary.AppendUvarint(encoded, bits.ReverseBytes64(math.Float64bits(x)))
}

// Float reads what AppendFloat wrote. size is not positive on damage.
func Float(encoded []byte) (x float64, size int) {
	word, size := binary.Uvarint(encoded)
	return math.Float64frombits(bits.ReverseBytes64(word)), size
}
