package badgerkv

import (
	"encoding/binary"
	"hash/crc32"
	"os"

	"github.com/dgraph-io/badger/v4/y"
)

// A write-ahead log is a header and then entries. A transaction's entries have
// its version in their keys, and the last is marked.
const (
	logHeaderSize = 20 // the id of an encryption key, here 0, and a nonce
	endOfTxn      = 1 << 7
)

// followLog follows the whole transactions of a log for as long as each has the
// version after reach. It returns the new reach, and the length of the log up
// to there, which is 0 if the log adds nothing.
func followLog(path string, reach uint64) (newReach uint64, length int64, err error) {
	data, err := os.ReadFile(path)
	if err != nil || len(data) < logHeaderSize || binary.BigEndian.Uint64(data) != 0 {
		return reach, 0, ignoreMissing(err)
	}
	for offset := logHeaderSize; ; {
		size, version, last := parseLogEntry(data[offset:])
		if size == 0 || version != reach+1 {
			return reach, length, nil
		}
		offset += size
		if last {
			reach, length = version, int64(offset)
		}
	}
}

// parseLogEntry reads two bytes of flags, the key's length, the value's length,
// an expiry time, the key, the value and a checksum. size is 0 if that fails.
func parseLogEntry(data []byte) (size int, version uint64, last bool) {
	var fields [3]uint64
	offset := 2
	for i := range fields {
		n := 0
		if offset < len(data) {
			fields[i], n = binary.Uvarint(data[offset:])
		}
		if n <= 0 || fields[i] > uint64(len(data)) {
			return 0, 0, false
		}
		offset += n
	}
	keyEnd := offset + int(fields[0])
	end := keyEnd + int(fields[1])
	if fields[0] <= 8 || end+crc32.Size > len(data) ||
		crc32.Checksum(data[:end], y.CastagnoliCrcTable) != binary.BigEndian.Uint32(data[end:]) {
		return 0, 0, false
	}
	return end + crc32.Size, y.ParseTs(data[offset:keyEnd]), data[0]&endOfTxn != 0
}

// trimLog cuts off a log's unused tail, which a read-only Badger refuses.
func trimLog(path string, length int64) error {
	if length == 0 {
		return ignoreMissing(os.Remove(path))
	}
	info, err := os.Stat(path)
	if err != nil || info.Size() == length {
		return err
	}
	if err := os.Truncate(path, length); err != nil {
		return err
	}
	return syncFile(path)
}
