package badgerkv

import (
	"bytes"
	"encoding/binary"
	"sort"

	"github.com/dgraph-io/badger/v4/y"
)

// block is a block of a table that matched its checksum, without the checksum:
// entries in order, the offset of each, and their number. An entry is the
// length of what its key shares with the first, the length of the rest, the
// rest, and a y.ValueStruct. Only the number is big-endian.
type block []byte

const (
	entryHeaderSize = 4
	tombstone       = 1 << 0 // in y.ValueStruct.Meta
)

// entry is one version of a key. A nil value deletes.
type entry struct {
	version uint64
	value   []byte
}

// find returns the latest entry of a key that is no later than its version, or
// the zero entry. The value is a copy.
func (b block) find(versioned []byte) entry {
	count := int(binary.BigEndian.Uint32(b[len(b)-4:]))
	entries, offsets := b[:len(b)-4-4*count], b[len(b)-4-4*count:]
	var buffer [64]byte
	at := func(i int) (key, value []byte) {
		data := entries
		if i+1 < count {
			data = data[:binary.NativeEndian.Uint32(offsets[4*(i+1):])]
		}
		data = data[binary.NativeEndian.Uint32(offsets[4*i:]):]
		shared, keyEnd := binary.NativeEndian.Uint16(data), entryHeaderSize+binary.NativeEndian.Uint16(data[2:])
		key = append(buffer[:0], entries[entryHeaderSize:][:shared]...)
		return append(key, data[entryHeaderSize:keyEnd]...), data[keyEnd:]
	}
	i := sort.Search(count, func(i int) bool {
		key, _ := at(i)
		return y.CompareKeys(key, versioned) >= 0
	})
	if i == count {
		return entry{}
	}
	key, encoded := at(i)
	if !y.SameKey(key, versioned) {
		return entry{}
	}
	var value y.ValueStruct
	if value.Decode(encoded); value.Meta&tombstone != 0 {
		return entry{version: y.ParseTs(key)}
	}
	return entry{version: y.ParseTs(key), value: bytes.Clone(value.Value)}
}
