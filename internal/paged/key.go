package paged

import (
	"cmp"
	"encoding/binary"
)

// Key layout. Numbers are big-endian, so byte order is numeric order.
//
//	'g' generation(4) owner(3) kind(1) page(8) part(4) -> a page
//	'h'                                                -> the head
const (
	pagePrefix  = 'g'
	headPrefix  = 'h'
	pageKeySize = 21
)

// Owner is a set of pages that is created and dropped as a whole. Owner 0
// always exists.
type Owner uint32

const maxOwner = 1<<24 - 1

// Space is one kind of page of one owner.
type Space uint32

// Space returns the owner's pages of one kind.
func (o Owner) Space(kind byte) Space { return Space(o)<<8 | Space(kind) }

// Owner returns the owner of the space.
func (s Space) Owner() Owner { return Owner(s >> 8) }

// Key names a page within the current generation.
type Key struct {
	Space Space
	Part  uint32
	Page  uint64
}

// Compare orders keys as the backend does.
func (k Key) Compare(other Key) int {
	return cmp.Or(cmp.Compare(k.Space, other.Space), cmp.Compare(k.Page, other.Page), cmp.Compare(k.Part, other.Part))
}

func (k Key) encode(generation uint32) []byte {
	encoded := make([]byte, pageKeySize)
	encoded[0] = pagePrefix
	binary.BigEndian.PutUint32(encoded[1:], generation)
	binary.BigEndian.PutUint32(encoded[5:], uint32(k.Space))
	binary.BigEndian.PutUint64(encoded[9:], k.Page)
	binary.BigEndian.PutUint32(encoded[17:], k.Part)
	return encoded
}

func decodeKey(encoded []byte) (generation uint32, key Key, err error) {
	if len(encoded) != pageKeySize || encoded[0] != pagePrefix {
		return 0, Key{}, Corrupt("stray key %x", encoded)
	}
	return binary.BigEndian.Uint32(encoded[1:]), Key{
		Space: Space(binary.BigEndian.Uint32(encoded[5:])),
		Page:  binary.BigEndian.Uint64(encoded[9:]),
		Part:  binary.BigEndian.Uint32(encoded[17:]),
	}, nil
}

func headKey() []byte { return []byte{headPrefix} }

func endOfPages() []byte { return []byte{pagePrefix + 1} }
