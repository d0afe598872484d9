package paged

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/kithdb/kith/store/kv"
)

// A backup is backupMagic, the format version in a byte, and frames. A frame
// is a length (4 bytes), that many bytes, and a CRC-32C (4 bytes) of all the
// stream so far but for earlier checksums. The first frame is a backupHead.
// Each later one is a page's key, less its prefix and generation, and the page.
// A frame of length 0 ends the stream.
const (
	backupMagic = "kith backup\n"
	keyOffset   = 5
	maxFrame    = kv.MaxValueSize + pageKeySize - keyOffset
)

// ErrBadBackup is returned for a stream that is not a whole, undamaged backup.
var ErrBadBackup = errors.New("not a usable backup")

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

type backupHead struct {
	Owners []Owner `msgpack:"o"`
	Root   []byte  `msgpack:"r"`
}

// Backup writes all that the Tx sees.
func (tx *Tx) Backup(w io.Writer) error {
	out := bufio.NewWriterSize(w, 1<<16)
	var checksum uint32
	// A bufio.Writer keeps its first error and returns it from every later call.
	write := func(data []byte) {
		checksum = crc32.Update(checksum, castagnoli, data)
		_, _ = out.Write(data)
	}
	frame := func(key, body []byte) error {
		write(binary.BigEndian.AppendUint32(nil, uint32(len(key)+len(body))))
		write(key)
		write(body)
		_, err := out.Write(binary.BigEndian.AppendUint32(nil, checksum))
		return err
	}
	write(append([]byte(backupMagic), Format))
	first, err := msgpack.Marshal(backupHead{tx.head.Owners, tx.head.Root})
	if err != nil {
		return err
	}
	if err := frame(nil, first); err != nil {
		return err
	}
	owners := tx.Owners()
	slices.Sort(owners)
	for _, owner := range owners {
		err := tx.ScanOwner(owner, func(page Page) error { return frame(page.Key.encode(0)[keyOffset:], page.Bytes) })
		if err != nil {
			return err
		}
	}
	if err := frame(nil, nil); err != nil {
		return err
	}
	return out.Flush()
}

// Restore replaces every page, and the root, with those of a backup.
func (tx *Tx) Restore(r io.Reader) error {
	frames := frameReader{in: bufio.NewReaderSize(r, 1<<16)}
	restored, err := frames.start()
	if err != nil {
		return err
	}
	tx.Reset()
	tx.head.Owners, tx.head.Root = restored.Owners, restored.Root
	tx.head.LastOwner = slices.Max(append(tx.Owners(), tx.head.LastOwner))
	var last Key
	for tx.Err() == nil {
		frame, err := frames.next()
		if err != nil {
			return err
		}
		if len(frame) == 0 {
			return frames.end()
		}
		const keySize = pageKeySize - keyOffset
		if len(frame) <= keySize {
			return badBackup("a page is empty")
		}
		_, key, _ := decodeKey(append([]byte{pagePrefix, 0, 0, 0, 0}, frame[:keySize]...))
		if owner := key.Space.Owner(); byte(key.Space) == lastKind || owner != 0 && !slices.Contains(restored.Owners, owner) {
			return badBackup("a page has no owner")
		}
		if key.Compare(last) <= 0 {
			return badBackup("its pages are out of order")
		}
		last = key
		tx.Put(key, frame[keySize:])
		tx.Spill()
	}
	return tx.Err()
}

func badBackup(reason string) error { return fmt.Errorf("%w: %s", ErrBadBackup, reason) }

type frameReader struct {
	in       *bufio.Reader
	checksum uint32
	frames   int
}

func (f *frameReader) start() (backupHead, error) {
	var restored backupHead
	magic := make([]byte, len(backupMagic))
	if err := f.read(magic); err != nil {
		return restored, err
	}
	if !bytes.Equal(magic, []byte(backupMagic)) {
		return restored, badBackup("it does not begin as a kith backup does")
	}
	format := make([]byte, 1)
	if err := f.read(format); err != nil {
		return restored, err
	}
	if format[0] == 0 {
		return restored, badBackup("it has no format version")
	}
	if err := CheckFormat(uint64(format[0])); err != nil {
		return restored, fmt.Errorf("%w: %w", ErrBadBackup, err)
	}
	f.checksum = crc32.Checksum(append(magic, format...), castagnoli)
	first, err := f.next()
	if err != nil {
		return restored, err
	}
	if Unmarshal(first, &restored) != nil || !validOwners(restored.Owners) {
		return restored, badBackup("its head is malformed")
	}
	return restored, nil
}

func (f *frameReader) read(into []byte) error {
	_, err := io.ReadFull(f.in, into)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return badBackup("it is cut short")
	}
	return err
}

func (f *frameReader) next() ([]byte, error) {
	f.frames++
	var length, stored [4]byte
	if err := f.read(length[:]); err != nil {
		return nil, err
	}
	size := binary.BigEndian.Uint32(length[:])
	if size > maxFrame {
		return nil, badBackup(fmt.Sprintf("frame %d is damaged", f.frames))
	}
	frame := make([]byte, size)
	if err := f.read(frame); err != nil {
		return nil, err
	}
	if err := f.read(stored[:]); err != nil {
		return nil, err
	}
	f.checksum = crc32.Update(crc32.Update(f.checksum, castagnoli, length[:]), castagnoli, frame)
	if f.checksum != binary.BigEndian.Uint32(stored[:]) {
		return nil, badBackup(fmt.Sprintf("frame %d is damaged: its checksum does not match", f.frames))
	}
	return frame, nil
}

func (f *frameReader) end() error {
	_, err := f.in.ReadByte()
	switch {
	case err == nil:
		return badBackup("it goes on after its end")
	case errors.Is(err, io.EOF):
		return nil
	}
	return err
}
