package paged

import (
	"math"
	"slices"
)

// Audit visits every list that is not empty, having made sure that it is in
// order and that a long one reads the same through its directory.
func (l Lists) Audit(tx *Tx, visit func(index uint64, entries []Entry)) error {
	directories := map[uint64]directory{}
	err := tx.ScanSpace(Space(l)+1, func(page Page) error {
		directories[page.Key.Page] = page.Bytes
		return nil
	})
	if err != nil {
		return err
	}
	if err := l.auditChunks(tx, directories); err != nil {
		return err
	}
	long := 0
	err = l.records().Scan(tx, 0, math.MaxUint64-ListsPage, func(index uint64, record []byte) error {
		if chunked(record) {
			if long++; directories[index] == nil {
				return Corrupt("long list %d of %#x has no directory", index, Space(l))
			}
		}
		return nil
	})
	if err == nil && long != len(directories) {
		err = Corrupt("lists %#x have %d directories for %d long lists", Space(l), len(directories), long)
	}
	if err != nil {
		return err
	}
	return l.Scan(tx, 0, math.MaxUint64-ListsPage, func(index uint64, entries []Entry) error {
		for i := 1; i < len(entries); i++ {
			if entries[i-1].Compare(entries[i]) >= 0 {
				return Corrupt("list %d of %#x is out of order", index, Space(l))
			}
		}
		visit(index, entries)
		return nil
	})
}

func (l Lists) auditChunks(tx *Tx, directories map[uint64]directory) error {
	// Only a list's first chunk may be empty, and so absent.
	missing := 0
	for _, d := range directories {
		missing += d.len() - 1
	}
	var entries []Entry
	err := tx.ScanSpace(Space(l)+2, func(chunk Page) (err error) {
		if entries, err = decodeEntries(chunk.Bytes, entries[:0]); err != nil {
			return err
		}
		d := directories[chunk.Key.Page]
		if slices.ContainsFunc([]Entry{entries[0], entries[len(entries)-1]}, func(entry Entry) bool {
			i := d.find(entry.ID)
			return i < 0 || d.bound(i) != chunk.Key.Part
		}) {
			return Corrupt("list %d of %#x has a chunk that its directory does not lead to", chunk.Key.Page, Space(l))
		}
		if chunk.Key.Part != 0 {
			missing--
		}
		return nil
	})
	if err == nil && missing != 0 {
		err = Corrupt("lists %#x lack %d chunks", Space(l), missing)
	}
	return err
}
