package store

import (
	"iter"
	"math"
	"slices"

	"github.com/kithdb/kith/internal/paged"
)

// A pair is the run of entries that one node's list has for one neighbour: all
// the edges between the two. A loop has one entry, an outgoing one.

// pairs yields the pairs of a list.
func pairs(list []paged.Entry) iter.Seq[[]paged.Entry] {
	return func(yield func([]paged.Entry) bool) {
		for len(list) > 0 {
			pair := firstPair(list)
			if !yield(pair) {
				return
			}
			list = list[len(pair):]
		}
	}
}

func firstPair(list []paged.Entry) []paged.Entry {
	end := 1
	for end < len(list) && list[end].ID == list[0].ID {
		end++
	}
	return list[:end:end]
}

// mirror returns a pair of id's list as the neighbour's list has it.
func mirror(id NodeID, pair []paged.Entry) []paged.Entry {
	mirrored := slices.Clone(pair)
	for i := range mirrored {
		mirrored[i].ID, mirrored[i].Incoming = id, !mirrored[i].Incoming
	}
	slices.SortFunc(mirrored, paged.Entry.Compare)
	return mirrored
}

// propertiesKey returns where the edge of an entry in id's list has its properties.
func propertiesKey(id NodeID, entry paged.Entry) paged.Key {
	if entry.Incoming {
		return edgePropertiesKey(entry.ID, id, entry.Type)
	}
	return edgePropertiesKey(id, entry.ID, entry.Type)
}

// replacePair changes the edges between two nodes, as the first one's list has
// them, and all that derives from them.
func (tx *Tx) replacePair(id, other NodeID, before, after []paged.Entry) {
	if slices.Equal(before, after) {
		return
	}
	tx.replaceHalf(id, other, before, after)
	if other != id {
		tx.replaceHalf(other, id, before, mirror(id, after))
	}
	tx.root.account(before, id == other, -1)
	tx.root.account(after, id == other, 1)
	tx.pairChanged(id, other, before, after)
}

// detach removes a pair of a node that is being deleted, leaving that node's
// own list to be cleared at once.
func (tx *Tx) detach(id NodeID, pair []paged.Entry) {
	other := pair[0].ID
	for _, entry := range pair {
		if entry.Properties {
			tx.pages.Put(propertiesKey(id, entry), nil)
		}
	}
	if other != id {
		tx.replaceHalf(other, id, pair, nil)
	}
	tx.root.account(pair, id == other, -1)
	tx.pairChanged(id, other, pair, nil)
}

func (tx *Tx) replaceHalf(id, other NodeID, before, after []paged.Entry) {
	adjacency.Replace(tx.pages, uint64(id), other, after)
	was, is := allTypes.weight(before), allTypes.weight(after)
	if was == is {
		return
	}
	d := tx.degree(id)
	old := d.weight
	d.add(was, id == other, -1)
	d.add(is, id == other, 1)
	// A running sum drifts, unless it only counts. A short list is cheap to sum
	// again; a hub's is summed only when it has lost its leading digits.
	counting := was+is == 1 && was*is == 0 && d.weight == d.unweighted()
	if !counting && (d.weight < magnitude(old) || !adjacency.Long(tx.pages, uint64(id))) {
		d = allTypes.degree(id, adjacency.Read(tx.pages, uint64(id), nil))
	}
	tx.setDegree(id, d)
}

// magnitude rounds a weight down to a power of 256. Until a sum falls below
// that, its errors stay small beside it, by however many steps it falls.
func magnitude(weight float64) float64 {
	_, exponent := math.Frexp(weight)
	return min(weight, math.Ldexp(1, (exponent-1)&^7))
}

// degree sums up a node's joined pairs.
type degree struct {
	neighbors int
	loop      bool
	weight    float64
}

func (d *degree) add(weight float64, loop bool, sign int) {
	switch {
	case weight == 0:
	case loop:
		d.loop = sign > 0
		d.weight += 2 * float64(sign) * weight
	default:
		d.neighbors += sign
		d.weight += float64(sign) * weight
	}
}

func (d degree) unweighted() float64 {
	if d.loop {
		return float64(d.neighbors + 2)
	}
	return float64(d.neighbors)
}

// words returns the values that the two degree columns store.
func (d degree) words() (count, strength uint64) {
	count = uint64(d.neighbors) << 1
	if d.loop {
		count |= 1
	}
	if count != 0 && d.weight != d.unweighted() {
		strength = math.Float64bits(d.weight)
	}
	return count, strength
}

func degreeOf(count, strength uint64) degree {
	d := degree{neighbors: int(count >> 1), loop: count&1 != 0, weight: math.Float64frombits(strength)}
	if strength == 0 {
		d.weight = d.unweighted()
	}
	return d
}

func (tx *Tx) degree(id NodeID) degree {
	return degreeOf(neighborCounts.Get(tx.pages, id), strengths.Get(tx.pages, id))
}

func (tx *Tx) setDegree(id NodeID, d degree) {
	count, strength := d.words()
	neighborCounts.Set(tx.pages, id, count)
	strengths.Set(tx.pages, id, strength)
}
