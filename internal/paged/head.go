package paged

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/kithdb/kith/store/kv"
)

// Format is the version of the stored format that this code reads and writes.
const Format = 1

// Version names one committed state. A writer keeps the Epoch only while it
// follows its own last commit, so within an epoch history is a single line.
type Version struct {
	Epoch    uint64
	Sequence uint64
}

// head is the one record that every commit rewrites.
type head struct {
	Epoch      uint64  `msgpack:"e"`
	Sequence   uint64  `msgpack:"s"`
	Generation uint32  `msgpack:"g"`
	Owners     []Owner `msgpack:"o"`
	LastOwner  Owner   `msgpack:"n"`
	// Litter is set from when pages lose their owner until they are deleted.
	Litter bool   `msgpack:"l"`
	Root   []byte `msgpack:"r"`
}

func (h *head) version() Version { return Version{h.Epoch, h.Sequence} }

func (h *head) encode() ([]byte, error) {
	body, err := msgpack.Marshal(h)
	return append(binary.AppendUvarint(nil, Format), body...), err
}

func decodeHead(encoded []byte) (head, error) {
	var h head
	if encoded == nil {
		return h, nil
	}
	format, size := binary.Uvarint(encoded)
	if size <= 0 || format == 0 {
		return h, Corrupt("no format version")
	}
	if err := CheckFormat(format); err != nil {
		return h, err
	}
	if err := Unmarshal(encoded[size:], &h); err != nil {
		return h, Corrupt("head: %v", err)
	}
	if !validOwners(h.Owners) || h.LastOwner > maxOwner {
		return h, Corrupt("head: impossible owners")
	}
	return h, nil
}

func validOwners(owners []Owner) bool {
	sorted := slices.Clone(owners)
	slices.Sort(sorted)
	return len(owners) == 0 || sorted[0] > 0 && sorted[len(sorted)-1] <= maxOwner && len(slices.Compact(sorted)) == len(owners)
}

// CheckFormat refuses a format version that this code does not know.
func CheckFormat(format uint64) error {
	if format > Format {
		return fmt.Errorf("%w: it has format %d, and this one reads up to %d", kv.ErrNewerFormat, format, Format)
	}
	return nil
}

// Verify refuses a store that is neither empty nor of a known format.
func Verify(ctx context.Context, reader kv.Reader) error {
	encoded, err := reader.Get(ctx, headKey())
	if err != nil {
		return err
	}
	if encoded != nil {
		_, err = decodeHead(encoded)
		return err
	}
	// Without a head, only the pages of a first bulk write may be there.
	key, err := firstKey(ctx, reader, []byte{0}, nil)
	if err == nil && key != nil && (len(key) != pageKeySize || key[0] != pagePrefix) {
		return kv.ErrForeign
	}
	return err
}

func firstKey(ctx context.Context, reader kv.Reader, start, end []byte) (first []byte, err error) {
	err = reader.Scan(ctx, start, end, func(key, _ []byte) error {
		first = append(first, key...)
		return errStopScan
	})
	if errors.Is(err, errStopScan) {
		err = nil
	}
	return first, err
}
