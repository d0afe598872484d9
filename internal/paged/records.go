package paged

import (
	"bytes"
	"encoding/binary"
)

// Records is an array of byte strings, empty until set. A page holds the
// lengths of its 2^Shift records as varints, and then their bytes.
type Records struct {
	Space Space
	Shift uint
}

const maxSlots = 64

// PerPage returns the number of records in a page.
func (r Records) PerPage() int { return 1 << r.Shift }

// Key returns the page that holds index.
func (r Records) Key(index uint64) Key { return Key{Space: r.Space, Page: index >> r.Shift} }

func (r Records) slot(index uint64) int { return int(index) & (r.PerPage() - 1) }

// Get returns one record, which must not be changed.
func (r Records) Get(tx *Tx, index uint64) []byte {
	page := tx.Get(r.Key(index))
	if page == nil {
		return nil
	}
	slot, at, start, length := r.slot(index), 0, 0, 0
	for i := range r.PerPage() {
		var size int
		if at < len(page) && page[at] < 0x80 {
			size = int(page[at])
			at++
		} else if size, at = longLength(page, at); at < 0 {
			break
		}
		if i < slot {
			start += size
		} else if i == slot {
			length = size
		}
	}
	if at < 0 || at+start+length > len(page) {
		tx.Fail(r.damaged(index >> r.Shift))
		return nil
	}
	return page[at+start:][:length:length]
}

// longLength reads the varint at page[at:]. It returns -1 for next on damage.
func longLength(page []byte, at int) (length, next int) {
	value, size := binary.Uvarint(page[at:])
	if size <= 0 || value > uint64(len(page)) {
		return 0, -1
	}
	return int(value), at + size
}

func (r Records) damaged(page uint64) error {
	return Corrupt("records %#x have a malformed page %d", r.Space, page)
}

// Split appends the records of a page to into: PerPage of them, even if the
// page is nil or damaged.
func (r Records) Split(page Page, into [][]byte) ([][]byte, error) {
	first := len(into)
	into = append(into, make([][]byte, r.PerPage())...)
	if page.Bytes == nil {
		return into, nil
	}
	var lengths [maxSlots]int
	at, total := 0, 0
	for i := range r.PerPage() {
		if lengths[i], at = longLength(page.Bytes, at); at < 0 {
			return into, r.damaged(page.Key.Page)
		}
		total += lengths[i]
	}
	if at+total != len(page.Bytes) {
		return into, r.damaged(page.Key.Page)
	}
	for i, length := range lengths[:r.PerPage()] {
		into[first+i] = page.Bytes[at : at+length : at+length]
		at += length
	}
	return into, nil
}

// GetPage appends to into the records of the page that holds index.
func (r Records) GetPage(tx *Tx, index uint64, into [][]byte) [][]byte {
	key := r.Key(index)
	records, err := r.Split(Page{key, tx.Get(key)}, into)
	tx.Fail(err)
	return records
}

// Set replaces one record.
func (r Records) Set(tx *Tx, index uint64, record []byte) {
	var buf [maxSlots][]byte
	records := r.GetPage(tx, index, buf[:0])
	if !bytes.Equal(records[r.slot(index)], record) {
		records[r.slot(index)] = record
		r.SetPage(tx, index, records)
	}
}

// SetPage replaces all PerPage records of the page that holds index.
func (r Records) SetPage(tx *Tx, index uint64, records [][]byte) {
	var buf [3 * maxSlots]byte
	lengths, total := buf[:0], 0
	for _, record := range records {
		lengths = binary.AppendUvarint(lengths, uint64(len(record)))
		total += len(record)
	}
	var page []byte
	if total > 0 {
		page = append(make([]byte, 0, len(lengths)+total), lengths...)
		for _, record := range records {
			page = append(page, record...)
		}
	}
	tx.Put(r.Key(index), page)
}

// Fill writes the records in [from, to), where there are none yet.
func (r Records) Fill(tx *Tx, from, to uint64, record func(index uint64) []byte) {
	var buf [maxSlots][]byte
	for index := from; index < to && tx.Err() == nil; {
		first, records := index, buf[:r.PerPage()]
		clear(records)
		if r.slot(index) != 0 {
			records = r.GetPage(tx, index, buf[:0])
		}
		filled := false
		for slot := r.slot(index); slot < len(records) && index < to; slot, index = slot+1, index+1 {
			records[slot] = record(index)
			filled = filled || len(records[slot]) > 0
		}
		if filled {
			r.SetPage(tx, first, records)
			tx.Spill()
		}
	}
}

// Scan visits the records in [from, to) that are not empty, in order. Like
// Tx.Scan it is safe for concurrent use, and so returns its error.
func (r Records) Scan(tx *Tx, from, to uint64, visit func(index uint64, record []byte) error) error {
	if from >= to {
		return nil
	}
	end := r.Key(to - 1)
	end.Page++
	var buf [maxSlots][]byte
	return tx.Scan(r.Key(from), end, func(page Page) error {
		records, err := r.Split(page, buf[:0])
		for slot := 0; err == nil && slot < len(records); slot++ {
			if index := page.Key.Page<<r.Shift + uint64(slot); len(records[slot]) > 0 && index >= from && index < to {
				err = visit(index, records[slot])
			}
		}
		return err
	})
}
