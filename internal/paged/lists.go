package paged

import (
	"encoding/binary"
	"errors"
	"iter"
	"slices"
	"sort"
)

// Lists is an array of sorted lists, in three spaces from this one on:
//
//   - Records of eight lists a page. A short list is a run of entries there; a
//     long one is the byte chunkedMark.
//   - For a long list, its directory: the lowest ID that each chunk may hold,
//     four bytes each, the first being 0.
//   - Its chunks, each a run of entries. One ID's entries are never parted.
type Lists Space

const (
	// ListsPage is the number of lists in one page.
	ListsPage = 8
	// ListSpaces is the number of spaces that a Lists takes.
	ListSpaces = 3

	inlineLimit = 512
	chunkLimit  = 1024
	// chunkedMark announces details and has none, so it is not a run.
	chunkedMark = detailedBit
)

func (l Lists) records() Records { return Records{Space(l), 3} }

// Key returns the page that holds a list, or its mark.
func (l Lists) Key(index uint64) Key { return l.records().Key(index) }

func (l Lists) directoryKey(index uint64) Key { return Key{Space: Space(l) + 1, Page: index} }

func (l Lists) chunkKey(index uint64, bound uint32) Key {
	return Key{Space: Space(l) + 2, Page: index, Part: bound}
}

func chunked(record []byte) bool { return len(record) == 1 && record[0] == chunkedMark }

type directory []byte

func (d directory) len() int { return len(d) / 4 }

func (d directory) bound(i int) uint32 { return binary.BigEndian.Uint32(d[4*i:]) }

// find returns the chunk that holds id.
func (d directory) find(id uint32) int {
	return sort.Search(d.len(), func(i int) bool { return d.bound(i) > id }) - 1
}

func (l Lists) directory(tx *Tx, index uint64) directory {
	d := directory(tx.Get(l.directoryKey(index)))
	if len(d) == 0 || len(d)%4 != 0 || d.bound(0) != 0 {
		tx.Fail(Corrupt("long list %d of %#x has no directory", index, Space(l)))
		return make(directory, 4)
	}
	return d
}

// Long reports whether a list is split into chunks.
func (l Lists) Long(tx *Tx, index uint64) bool { return chunked(l.records().Get(tx, index)) }

// Read appends a whole list to into.
func (l Lists) Read(tx *Tx, index uint64, into []Entry) []Entry {
	record := l.records().Get(tx, index)
	var err error
	if !chunked(record) {
		into, err = decodeEntries(record, into)
		tx.Fail(err)
		return into
	}
	d := l.directory(tx, index)
	for first := 0; first < d.len(); first += fetchedChunks {
		l.fetchChunks(tx, index, d, first)
		for i := first; i < min(first+fetchedChunks, d.len()); i++ {
			into, err = decodeEntries(tx.Get(l.chunkKey(index, d.bound(i))), into)
			tx.Fail(err)
		}
	}
	return into
}

const fetchedChunks = 1024

func (l Lists) fetchChunks(tx *Tx, index uint64, d directory, first int) {
	if !tx.Remote() {
		return
	}
	var keys []Key
	for i := first; i < min(first+fetchedChunks, d.len()); i++ {
		keys = append(keys, l.chunkKey(index, d.bound(i)))
	}
	tx.Fetch(keys)
}

// FetchLong reads, in two round trips, the chunks of those lists that are long.
// Lists of very many chunks are left to be read as they are needed.
func (l Lists) FetchLong(tx *Tx, indexes []uint64) {
	const fewChunks = 16
	var long []uint64
	var keys []Key
	for _, index := range indexes {
		if l.Long(tx, index) {
			long, keys = append(long, index), append(keys, l.directoryKey(index))
		}
	}
	tx.Fetch(keys)
	keys = keys[:0]
	for _, index := range long {
		if d := l.directory(tx, index); d.len() <= fewChunks {
			for i := range d.len() {
				keys = append(keys, l.chunkKey(index, d.bound(i)))
			}
		}
	}
	tx.Fetch(keys)
}

// run returns the run that holds id, and the lowest ID of the next, or 0.
func (l Lists) run(tx *Tx, index uint64, id uint32) (run []byte, next uint32) {
	record := l.records().Get(tx, index)
	if !chunked(record) {
		return record, 0
	}
	d := l.directory(tx, index)
	i := d.find(id)
	if i+1 < d.len() {
		next = d.bound(i + 1)
	}
	return tx.Get(l.chunkKey(index, d.bound(i))), next
}

// From yields a list's entries from an ID on, reading a chunk at a time. The
// list may be changed meanwhile.
func (l Lists) From(tx *Tx, index uint64, id uint32) iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		var entries []Entry
		for from := id; tx.err == nil; {
			run, next := l.run(tx, index, from)
			var err error
			entries, err = decodeEntries(run, entries[:0])
			tx.Fail(err)
			for _, entry := range entries {
				if entry.ID >= from && !yield(entry) {
					return
				}
			}
			if next <= from {
				return
			}
			from = next
		}
	}
}

// Find returns the entries of one ID.
func (l Lists) Find(tx *Tx, index uint64, id uint32) []Entry {
	run, _ := l.run(tx, index, id)
	entries, _, _, _, err := span(run, id, nil)
	tx.Fail(err)
	return entries
}

// Replace puts entries, which are sorted and all of one ID, in place of that
// ID's. It rewrites one page or one chunk, and the directory if that splits.
func (l Lists) Replace(tx *Tx, index uint64, id uint32, entries []Entry) {
	run, _ := l.run(tx, index, id)
	run, err := splice(run, id, entries)
	if tx.Fail(err); tx.err != nil {
		return
	}
	if !l.Long(tx, index) {
		l.records().Set(tx, index, l.place(tx, index, run))
		return
	}
	d := l.directory(tx, index)
	i := d.find(id)
	switch {
	case d.len() == 1 && len(run) <= inlineLimit/2:
		l.dropChunks(tx, index, d)
		l.records().Set(tx, index, run)
	case len(run) == 0 && i > 0:
		tx.Put(l.chunkKey(index, d.bound(i)), nil)
		if d = slices.Concat(d[:4*i], d[4*i+4:]); d.len() == 1 && tx.Get(l.chunkKey(index, 0)) == nil {
			l.Clear(tx, index)
			return
		}
		tx.Put(l.directoryKey(index), d)
	case len(run) > chunkLimit:
		tx.Put(l.directoryKey(index), slices.Concat(d[:4*i], l.putChunks(tx, index, d.bound(i), run), d[4*i+4:]))
	default:
		tx.Put(l.chunkKey(index, d.bound(i)), run)
	}
}

// Add puts id in a plain set.
func (l Lists) Add(tx *Tx, index uint64, id uint32) { l.Replace(tx, index, id, []Entry{Member(id)}) }

// Remove takes the entries of id out of a list.
func (l Lists) Remove(tx *Tx, index uint64, id uint32) { l.Replace(tx, index, id, nil) }

// Clear empties a list.
func (l Lists) Clear(tx *Tx, index uint64) { l.Write(tx, index, nil) }

// Write replaces a whole list.
func (l Lists) Write(tx *Tx, index uint64, entries []Entry) {
	if l.Long(tx, index) {
		l.dropChunks(tx, index, l.directory(tx, index))
	}
	l.records().Set(tx, index, l.place(tx, index, appendEntries(nil, 0, entries)))
}

// Fill writes the lists in [from, to), where there are none yet. The entries
// need to stay valid only until the next call of list.
func (l Lists) Fill(tx *Tx, from, to uint64, list func(index uint64) []Entry) {
	var runs [ListsPage][]byte
	l.records().Fill(tx, from, to, func(index uint64) []byte {
		run := &runs[index%ListsPage]
		*run = appendEntries((*run)[:0], 0, list(index))
		return l.place(tx, index, *run)
	})
}

// place returns the record for a run, having put a long one in chunks.
func (l Lists) place(tx *Tx, index uint64, run []byte) []byte {
	if len(run) <= inlineLimit {
		return run
	}
	tx.Put(l.directoryKey(index), l.putChunks(tx, index, 0, run))
	return []byte{chunkedMark}
}

// putChunks stores a run as chunks of about equal size, and returns their bounds.
func (l Lists) putChunks(tx *Tx, index uint64, bound uint32, run []byte) (bounds directory) {
	entries, err := decodeEntries(run, nil)
	tx.Fail(err)
	const filled = chunkLimit * 3 / 4
	each := len(entries)/(len(run)/filled+1) + 1
	for len(entries) > 0 {
		end := min(each, len(entries))
		for end < len(entries) && entries[end].ID == entries[end-1].ID {
			end++
		}
		tx.Put(l.chunkKey(index, bound), appendEntries(nil, 0, entries[:end]))
		bounds = binary.BigEndian.AppendUint32(bounds, bound)
		if entries = entries[end:]; len(entries) > 0 {
			bound = entries[0].ID
		}
	}
	return bounds
}

func (l Lists) dropChunks(tx *Tx, index uint64, d directory) {
	for i := range d.len() {
		tx.Put(l.chunkKey(index, d.bound(i)), nil)
	}
	tx.Put(l.directoryKey(index), nil)
}

// Scan visits the lists in [from, to) that are not empty, in order. Like
// Tx.Scan it is safe for concurrent use. The entries are valid until visit
// returns.
func (l Lists) Scan(tx *Tx, from, to uint64, visit func(index uint64, entries []Entry) error) error {
	var entries []Entry
	var chunks []Page
	chunksRead := from
	return l.records().Scan(tx, from, to, func(index uint64, record []byte) (err error) {
		if !chunked(record) {
			if entries, err = decodeEntries(record, entries[:0]); err != nil {
				return err
			}
			return visit(index, entries)
		}
		if index >= chunksRead {
			if chunks, chunksRead, err = l.scanChunks(tx, index, to); err != nil {
				return err
			}
		}
		entries = entries[:0]
		for ; len(chunks) > 0 && chunks[0].Key.Page <= index; chunks = chunks[1:] {
			if chunks[0].Key.Page < index {
				return Corrupt("list %d of %#x is short, yet has chunks", chunks[0].Key.Page, Space(l))
			}
			if entries, err = decodeEntries(chunks[0].Bytes, entries); err != nil {
				return err
			}
		}
		return visit(index, entries)
	})
}

// scanChunks reads all chunks of the lists in [from, end), for an end that
// keeps them to about a batch.
func (l Lists) scanChunks(tx *Tx, from, to uint64) (chunks []Page, end uint64, err error) {
	size := 0
	end = to
	err = tx.Scan(l.chunkKey(from, 0), l.chunkKey(to, 0), func(chunk Page) error {
		if size > scanBatch*3/4 && chunk.Key.Page != chunks[len(chunks)-1].Key.Page {
			end = chunk.Key.Page
			return errStopScan
		}
		chunks, size = append(chunks, chunk), size+len(chunk.Bytes)+entryOverhead
		return nil
	})
	if errors.Is(err, errStopScan) {
		err = nil
	}
	return chunks, end, err
}

// Drop empties every list in the pages that hold [from, to), and returns what
// they held, by index. from and to are multiples of ListsPage.
func (l Lists) Drop(tx *Tx, from, to uint64) map[uint64][]Entry {
	held := map[uint64][]Entry{}
	tx.Fail(l.Scan(tx, from, to, func(index uint64, entries []Entry) error {
		held[index] = slices.Clone(entries)
		return nil
	}))
	tx.Fail(tx.Scan(l.directoryKey(from), l.directoryKey(to), func(page Page) error {
		l.dropChunks(tx, page.Key.Page, page.Bytes)
		return nil
	}))
	for index := range held {
		tx.Put(l.Key(index), nil)
	}
	return held
}
