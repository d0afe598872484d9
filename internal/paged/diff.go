package paged

import (
	"bytes"
	"maps"
	"slices"
)

// Diff visits, in order, the lists below limit that differ between two
// transactions. It compares pages, and decodes only those that differ.
func (l Lists) Diff(earlier, later *Tx, limit uint64, visit func(index uint64, before, after []Entry)) error {
	const window = 1 << 14
	var before, after []Entry
	for from := uint64(0); from < limit; from += window {
		pages, err := differing(earlier, later, l.Key(from), l.Key(from+window))
		if err != nil {
			return err
		}
		chunks, err := differing(earlier, later, l.chunkKey(from, 0), l.chunkKey(from+window, 0))
		if err != nil {
			return err
		}
		var indexes []uint64
		for _, key := range pages {
			for slot := range uint64(ListsPage) {
				indexes = append(indexes, key.Page*ListsPage+slot)
			}
		}
		for _, key := range chunks {
			indexes = append(indexes, key.Page)
		}
		earlier.Fetch(slices.Clone(pages))
		later.Fetch(pages)
		slices.Sort(indexes)
		for _, index := range slices.Compact(indexes) {
			before, after = l.Read(earlier, index, before[:0]), l.Read(later, index, after[:0])
			if !slices.Equal(before, after) {
				visit(index, before, after)
			}
		}
	}
	if err := earlier.Err(); err != nil {
		return err
	}
	return later.Err()
}

func differing(earlier, later *Tx, from, to Key) ([]Key, error) {
	unmatched := map[Key][]byte{}
	err := earlier.Scan(from, to, func(page Page) error {
		unmatched[page.Key] = page.Bytes
		return nil
	})
	if err != nil {
		return nil, err
	}
	err = later.Scan(from, to, func(page Page) error {
		if bytes.Equal(unmatched[page.Key], page.Bytes) {
			delete(unmatched, page.Key)
		} else {
			unmatched[page.Key] = nil
		}
		return nil
	})
	return slices.Collect(maps.Keys(unmatched)), err
}
