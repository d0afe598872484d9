package badgerkv

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sort"
	"sync"
	"sync/atomic"
	"time"

	"github.com/dgraph-io/badger/v4/fb"
	"github.com/dgraph-io/badger/v4/y"
)

// trustSeconds is how long a block counts as sound after it was checked.
const trustSeconds = 60

var processStart = time.Now()

func secondsRunning() int32 { return int32(time.Since(processStart) / time.Second) }

// tableFile checks one of Badger's tables against the checksums in it. Badger
// does that too, but it takes a bad block for the end of the table, and a bad
// footer for a reason to end the process.
//
// A table is its blocks, the index, the index's length, and a checksum of the
// index. Each block ends in a checksum too.
type tableFile struct {
	file  *os.File
	level int
	size  int64
	index *fb.TableIndex
	bloom y.Filter
	first []byte // key, without its version

	mapped tableMap

	trustedUntil []atomic.Int32 // for each block, in secondsRunning
	retired      atomic.Bool    // checked in full, and Badger may delete it now
}

func openTable(path string, level int) (*tableFile, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, corrupt("%s is missing", filepath.Base(path))
	}
	if err != nil {
		return nil, err
	}
	t := &tableFile{file: file, level: level}
	if err := t.readIndex(); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return t, nil
}

func (t *tableFile) name() string { return filepath.Base(t.file.Name()) }

func (t *tableFile) readIndex() error {
	info, err := t.file.Stat()
	if err != nil {
		return err
	}
	t.size = info.Size()
	bad := corrupt("the index of %s is damaged or cut off", t.name())
	footer := make([]byte, 16)
	if _, err := t.file.ReadAt(footer, t.size-int64(len(footer))); err != nil {
		return bad
	}
	rest, checksum := cutChecksum(footer)
	if len(rest) < 4 {
		return bad
	}
	length := int64(binary.BigEndian.Uint32(rest[len(rest)-4:]))
	start := t.size - int64(len(footer)-len(rest)) - 4 - length
	if length == 0 || start < 0 {
		return bad
	}
	index := make([]byte, length)
	if _, err := t.file.ReadAt(index, start); err != nil || !matches(index, checksum) {
		return bad
	}
	t.index = fb.GetRootAsTableIndex(index, 0)
	t.bloom = t.index.BloomFilterBytes()
	t.trustedUntil = make([]atomic.Int32, t.index.OffsetsLength())
	t.first = y.ParseKey(t.blockKey(0))
	return t.check(t.blocks()-1, secondsRunning()) // Badger reads it on opening
}

// cutChecksum splits data that ends in a checksum and the checksum's length.
func cutChecksum(data []byte) (rest, checksum []byte) {
	end := len(data) - 4
	if end < 0 || int64(binary.BigEndian.Uint32(data[end:])) > int64(end) {
		return nil, []byte{0}
	}
	start := end - int(binary.BigEndian.Uint32(data[end:]))
	return data[:start], data[start:end]
}

// matches reports whether checksum is Badger's record of the CRC-32C of data: a
// protocol buffer with the sum in field 2.
func matches(data, checksum []byte) bool {
	sum := crc32.Checksum(data, y.CastagnoliCrcTable)
	if sum == 0 {
		return len(checksum) == 0
	}
	record := [1 + binary.MaxVarintLen32]byte{2 << 3}
	return bytes.Equal(checksum, binary.AppendUvarint(record[:1], uint64(sum)))
}

func (t *tableFile) blocks() int { return len(t.trustedUntil) }

// blockKey returns the first key of a block, with its version.
func (t *tableFile) blockKey(i int) []byte {
	var block fb.BlockOffset
	t.index.Offsets(&block, i)
	return block.KeyBytes()
}

// blockOf returns the block in which a search for a key and version begins.
func (t *tableFile) blockOf(versioned []byte) int {
	after := sort.Search(t.blocks(), func(i int) bool { return y.CompareKeys(t.blockKey(i), versioned) > 0 })
	return max(after-1, 0)
}

var blockBuffers = sync.Pool{New: func() any { return new([]byte) }}

// check verifies a block unless that was done lately.
func (t *tableFile) check(i int, now int32) error {
	if t.trustedUntil[i].Load() > now {
		return nil
	}
	return t.verify(i, now)
}

func (t *tableFile) verify(i int, now int32) error {
	err := t.read(i, func(block) { t.trustedUntil[i].Store(now + trustSeconds) })
	if errors.Is(err, errRetired) {
		return nil
	}
	return err
}

var errRetired = errors.New("the table is being merged")

// read calls use with a block, if it matches its checksum.
func (t *tableFile) read(i int, use func(block)) error {
	var place fb.BlockOffset
	t.index.Offsets(&place, i)
	useIfSound := func(stored []byte) bool {
		data, checksum := cutChecksum(stored)
		sound := matches(data, checksum)
		if sound {
			use(data)
		}
		return sound
	}
	from := int64(place.Offset())
	if t.mapped.view(t.file, t.size, from, from+int64(place.Len()), useIfSound) {
		return nil
	}
	buffer := blockBuffers.Get().(*[]byte)
	defer blockBuffers.Put(buffer)
	*buffer = slices.Grow((*buffer)[:0], int(place.Len()))[:place.Len()]
	_, err := t.file.ReadAt(*buffer, from)
	switch {
	case err == nil && useIfSound(*buffer):
		return nil
	case t.retired.Load():
		return errRetired
	case err != nil:
		return corrupt("block %d of %s cannot be read: %v", i, t.name(), err)
	}
	return corrupt("block %d of %s does not match its checksum", i, t.name())
}
