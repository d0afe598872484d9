package bulk

import (
	"encoding/binary"
	"math"
)

// Details is what an edge has beyond its ends.
type Details struct {
	Type   uint16
	Weight float64
	// Properties are encoded. In the list of the end with the higher id they are
	// empty but not nil, since the other end stores them.
	Properties []byte
}

func (d *Details) plain() bool { return d.Type == 0 && d.Weight == 1 && d.Properties == nil }

// A spooled half of an edge is eight bytes: the node with two flags, and its
// neighbour. Details follow if flagged.
const (
	incomingFlag = 1 << 31
	detailedFlag = 1 << 30
	halfSize     = 8
)

func appendHalf(spooled []byte, node, neighbor uint32, details *Details) []byte {
	if details.plain() {
		return binary.LittleEndian.AppendUint64(spooled, uint64(neighbor)<<32|uint64(node))
	}
	spooled = binary.LittleEndian.AppendUint64(spooled, uint64(neighbor)<<32|uint64(node|detailedFlag))
	spooled = binary.LittleEndian.AppendUint16(spooled, details.Type)
	spooled = binary.LittleEndian.AppendUint64(spooled, math.Float64bits(details.Weight))
	if details.Properties == nil {
		return append(spooled, 0)
	}
	return append(binary.AppendUvarint(spooled, uint64(len(details.Properties))+1), details.Properties...)
}

// nextHalf reads one half, whose node keeps its incomingFlag.
func nextHalf(spooled []byte, details *Details) (node, neighbor uint32, rest []byte) {
	word := binary.LittleEndian.Uint64(spooled)
	node, neighbor, rest = uint32(word), uint32(word>>32), spooled[halfSize:]
	if *details = (Details{Weight: 1}); node&detailedFlag != 0 {
		rest = details.read(rest)
	}
	return node &^ detailedFlag, neighbor, rest
}

func (d *Details) read(spooled []byte) (rest []byte) {
	d.Type = binary.LittleEndian.Uint16(spooled)
	d.Weight = math.Float64frombits(binary.LittleEndian.Uint64(spooled[2:]))
	length, size := binary.Uvarint(spooled[10:])
	if rest = spooled[10+size:]; length > 0 {
		d.Properties, rest = rest[:length-1:length-1], rest[length-1:]
	}
	return rest
}
