package paged

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// ColumnPage is the number of values in one page of a Column.
const ColumnPage = 128

// Column is an array of numbers, 0 until set. A page holds ColumnPage
// little-endian values of 1, 2, 4 or 8 bytes; a page of zeros is not stored.
type Column Space

// Key returns the page that holds index.
func (c Column) Key(index uint32) Key { return Key{Space: Space(c), Page: uint64(index / ColumnPage)} }

// Get returns one value.
func (c Column) Get(tx *Tx, index uint32) uint64 {
	value, ok := columnValue(tx.Get(c.Key(index)), index%ColumnPage)
	if !ok {
		tx.Fail(c.damaged(index))
	}
	return value
}

func (c Column) damaged(index uint32) error {
	return Corrupt("column %#x has a page of the wrong size at %d", Space(c), index)
}

func columnValue(page []byte, slot uint32) (uint64, bool) {
	switch len(page) {
	case 0:
		return 0, true
	case ColumnPage:
		return uint64(page[slot]), true
	case 2 * ColumnPage:
		return uint64(binary.LittleEndian.Uint16(page[2*slot:])), true
	case 4 * ColumnPage:
		return uint64(binary.LittleEndian.Uint32(page[4*slot:])), true
	case 8 * ColumnPage:
		return binary.LittleEndian.Uint64(page[8*slot:]), true
	}
	return 0, false
}

// Set replaces one value.
func (c Column) Set(tx *Tx, index uint32, value uint64) {
	if c.Get(tx, index) == value || tx.err != nil {
		return
	}
	page, slot := tx.Get(c.Key(index)), int(index%ColumnPage)
	if width := len(page) / ColumnPage; value != 0 && widthOf(value) <= width {
		page = slices.Clone(page)
		putValue(page[slot*width:][:width], value)
		tx.Put(c.Key(index), page)
		return
	}
	var values [ColumnPage]uint64
	for i := range values {
		values[i], _ = columnValue(page, uint32(i))
	}
	values[slot] = value
	c.SetPage(tx, index, &values)
}

// SetPage replaces all the values of the page that holds index.
func (c Column) SetPage(tx *Tx, index uint32, values *[ColumnPage]uint64) {
	var union uint64
	for _, value := range values {
		union |= value
	}
	if union == 0 {
		if page, held := tx.held(c.Key(index)); page != nil || !held {
			tx.Put(c.Key(index), nil)
		}
		return
	}
	width := widthOf(union)
	page := make([]byte, width*ColumnPage)
	for i, value := range values {
		putValue(page[i*width:][:width], value)
	}
	tx.Put(c.Key(index), page)
}

// Fill writes the first count values of a column that has none yet.
func (c Column) Fill(tx *Tx, count uint32, value func(index uint32) uint64) {
	for first := uint64(0); first < uint64(count) && tx.Err() == nil; first += ColumnPage {
		var values [ColumnPage]uint64
		var union uint64
		for i := range min(ColumnPage, uint64(count)-first) {
			values[i] = value(uint32(first + i))
			union |= values[i]
		}
		if union != 0 {
			c.SetPage(tx, uint32(first), &values)
			tx.Spill()
		}
	}
}

// Scan visits the values that are not 0, in order.
func (c Column) Scan(tx *Tx, visit func(index uint32, value uint64)) {
	tx.Fail(tx.ScanSpace(Space(c), func(page Page) error {
		first := uint32(page.Key.Page) * ColumnPage
		for slot := range uint32(ColumnPage) {
			value, ok := columnValue(page.Bytes, slot)
			if !ok {
				return c.damaged(first)
			}
			if value != 0 {
				visit(first+slot, value)
			}
		}
		return nil
	}))
}

func widthOf(value uint64) int {
	return 1 << bits.Len(uint(bits.Len64(value)-1)/8)
}

func putValue(into []byte, value uint64) {
	for i := range into {
		into[i] = byte(value >> (8 * i))
	}
}
