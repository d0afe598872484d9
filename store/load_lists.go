package store

import (
	"slices"

	"github.com/kithdb/kith/internal/bulk"
	"github.com/kithdb/kith/internal/paged"
)

// rewriteWindow is how many nodes' stored lists are held at once.
const rewriteWindow = 8 * paged.ColumnPage

// listWriter stores the sorted lists of a load.
type listWriter struct {
	tx         *Tx
	undirected bool
	// firstNew is the lowest id that has no stored list.
	firstNew NodeID
	merged   []paged.Entry
}

// putEach writes a batch edge by edge.
func (w *listWriter) putEach(batch *bulk.Batch) error {
	for id := batch.First; id < batch.End; id++ {
		for i, entry := range batch.List(id) {
			if entry.ID >= id {
				w.tx.putEntry(id, entry, batch.Properties(id, i), w.undirected)
			}
		}
		if err := w.tx.bound(); err != nil {
			return err
		}
	}
	return nil
}

// rewrite replaces whole pages of lists and degrees. Each end of an edge is
// merged on its own, and the end with the lower id does what is done once.
func (w *listWriter) rewrite(batch *bulk.Batch) error {
	pages := w.tx.pages
	for first := uint64(batch.First); first < uint64(batch.End) && w.tx.Err() == nil; first += rewriteWindow {
		end := min(first+rewriteWindow, uint64(batch.End))
		var stored map[uint64][]paged.Entry
		if first < uint64(w.firstNew) {
			stored = adjacency.Drop(pages, first, end)
		}
		var counts, weights [rewriteWindow / paged.ColumnPage][paged.ColumnPage]uint64
		adjacency.Fill(pages, first, end, func(index uint64) []paged.Entry {
			id := NodeID(index)
			list := w.merge(id, stored[index], batch)
			page, slot := (index-first)/paged.ColumnPage, index%paged.ColumnPage
			counts[page][slot], weights[page][slot] = allTypes.degree(id, list).words()
			return list
		})
		for page, id := 0, first; id < end; page, id = page+1, id+paged.ColumnPage {
			neighborCounts.SetPage(pages, NodeID(id), &counts[page])
			if id < uint64(w.firstNew) || weights[page] != [paged.ColumnPage]uint64{} {
				strengths.SetPage(pages, NodeID(id), &weights[page])
			}
		}
	}
	return w.tx.Err()
}

func (w *listWriter) merge(id NodeID, stored []paged.Entry, batch *bulk.Batch) []paged.Entry {
	list := batch.List(id)
	if len(stored) == 0 {
		w.add(id, list, batch)
		return list
	}
	tx, position := w.tx, 0
	w.merged = w.merged[:0]
	for before, loaded := range zipPairs(stored, list) {
		if len(loaded) == 0 {
			w.merged = append(w.merged, before...)
			continue
		}
		other, after := loaded[0].ID, slices.Clone(before)
		for _, entry := range loaded {
			if other >= id {
				after = tx.mergeEntry(id, after, entry, batch.Properties(id, position), w.undirected)
			} else {
				after, _, _ = withEntry(after, entry, w.undirected)
			}
			position++
		}
		if other >= id && !sameWeights(before, after) {
			tx.root.account(before, other == id, -1)
			tx.root.account(after, other == id, 1)
			tx.rewritten()
		}
		w.merged = append(w.merged, after...)
	}
	return w.merged
}

// add is merge for a node that had no edges.
func (w *listWriter) add(id NodeID, list []paged.Entry, batch *bulk.Batch) {
	for i := 0; i < len(list); {
		if list[i].ID < id {
			i++
			continue
		}
		pair := firstPair(list[i:])
		w.tx.root.account(pair, pair[0].ID == id, 1)
		for _, entry := range pair {
			if entry.Properties {
				w.tx.pages.Put(propertiesKey(id, entry), batch.Properties(id, i))
			}
			i++
		}
	}
	if len(list) > 0 {
		w.tx.rewritten()
	}
}
