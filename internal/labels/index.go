package labels

import (
	"encoding/binary"
	"fmt"
	"iter"
	"math"

	"github.com/kithdb/kith/internal/exact"
	"github.com/kithdb/kith/internal/paged"
)

// Index is one labelling within one transaction, which records its failures.
type Index struct {
	*Meta
	tx *paged.Tx
}

// Open returns the index that meta describes. Writes update meta in place.
func Open(tx *paged.Tx, meta *Meta) *Index { return &Index{meta, tx} }

func (x *Index) column() paged.Column { return paged.Column(x.Owner.Space(kindLabel)) }

func (x *Index) communities() paged.Records {
	return paged.Records{Space: x.Owner.Space(kindCommunity), Shift: 4}
}

func (x *Index) members() paged.Lists { return paged.Lists(x.Owner.Space(kindMembers)) }

// Of returns a node's community, or 0.
func (x *Index) Of(node uint32) uint32 { return uint32(x.column().Get(x.tx, node)) }

// All returns the community of each node below limit.
func (x *Index) All(limit uint32) []uint32 {
	all := make([]uint32, limit)
	x.column().Scan(x.tx, func(node uint32, community uint64) {
		if node < limit {
			all[node] = uint32(community)
		}
	})
	return all
}

// Move takes a node out of one community and puts it in another; either may
// be 0. It leaves their totals to the caller.
func (x *Index) Move(node, from, to uint32) {
	x.column().Set(x.tx, node, uint64(to))
	if from != 0 {
		x.members().Remove(x.tx, uint64(from), node)
	}
	if to != 0 {
		x.members().Add(x.tx, uint64(to), node)
	}
}

// Members yields a community's members from a node on, in rising order.
func (x *Index) Members(community, from uint32) iter.Seq[uint32] {
	return ids(x.members().From(x.tx, uint64(community), from))
}

func ids(entries iter.Seq[paged.Entry]) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for entry := range entries {
			if !yield(entry.ID) {
				return
			}
		}
	}
}

// NewIDs reserves count community ids, and returns the first.
func (x *Index) NewIDs(count int) uint32 {
	if uint64(x.LastID)+uint64(count) > math.MaxUint32 {
		x.tx.Fail(fmt.Errorf("labelling %q has used all its community ids: write it under another name", x.Name))
		return 1
	}
	x.LastID += uint32(count)
	return x.LastID - uint32(count) + 1
}

// Community holds the totals of one community.
type Community struct {
	Size             int
	Volume, Internal exact.Sum
	// Changed is the weight added or removed since the community was regrouped.
	Changed float64
}

func (c *Community) fields() [5]*float64 {
	return [...]*float64{&c.Volume.High, &c.Volume.Low, &c.Internal.High, &c.Internal.Low, &c.Changed}
}

func (c Community) encode() []byte {
	if c.Size == 0 {
		return nil
	}
	record := binary.AppendUvarint(make([]byte, 0, 16), uint64(c.Size))
	for _, field := range c.fields() {
		record = paged.AppendFloat(record, *field)
	}
	return record
}

func decodeCommunity(record []byte) (c Community, err error) {
	if len(record) == 0 {
		return c, nil
	}
	size, n := binary.Uvarint(record)
	c.Size = int(min(size, math.MaxInt32))
	for _, field := range c.fields() {
		if n <= 0 {
			break
		}
		record = record[n:]
		*field, n = paged.Float(record)
	}
	if n <= 0 {
		return Community{}, paged.Corrupt("malformed community record")
	}
	return c, nil
}

// Community returns a community's totals. Its Size is 0 if there is none.
func (x *Index) Community(id uint32) Community {
	c, err := decodeCommunity(x.communities().Get(x.tx, uint64(id)))
	x.tx.Fail(err)
	return c
}

// SetCommunity replaces a community's totals, and updates the sums over all.
func (x *Index) SetCommunity(id uint32, c Community) {
	x.Replace(x.Community(id), c)
	x.communities().Set(x.tx, uint64(id), c.encode())
}

// Replace updates the sums over all communities for a change to one.
func (m *Meta) Replace(before, after Community) {
	m.count(before, -1)
	m.count(after, 1)
}

func (m *Meta) count(c Community, sign float64) {
	if c.Size == 0 {
		return
	}
	m.Communities += int(sign)
	m.Volume.Add(sign * c.Volume.Value())
	m.Internal.Add(sign * c.Internal.Value())
	// The conversion rounds the product, so that it cancels exactly later.
	m.Squares.Add(sign * float64(c.Volume.Value()*c.Volume.Value()))
}

// EachCommunity visits every community in order of id.
func (x *Index) EachCommunity(visit func(id uint32, c Community)) {
	x.tx.Fail(x.communities().Scan(x.tx, 0, math.MaxUint32+1, func(id uint64, record []byte) error {
		c, err := decodeCommunity(record)
		if err == nil {
			visit(uint32(id), c)
		}
		return err
	}))
}

// Forget takes a deleted node out of a labelling that is not kept right.
func (x *Index) Forget(node uint32) {
	if id := x.Of(node); id != 0 {
		c := x.Community(id)
		c.Size--
		x.SetCommunity(id, c)
		x.Move(node, id, 0)
		x.ClearOutputs(node)
	}
}

// LabelKey returns the page that Of reads.
func (x *Index) LabelKey(node uint32) paged.Key { return x.column().Key(node) }

// FetchLabels reads ahead, on a remote store, what Of needs.
func (x *Index) FetchLabels(nodes iter.Seq[uint32]) {
	if !x.tx.Remote() {
		return
	}
	var keys []paged.Key
	for node := range nodes {
		keys = append(keys, x.LabelKey(node))
	}
	x.tx.Fetch(keys)
}

// FetchCommunities reads ahead, on a remote store, what Community, Members and
// Move need.
func (x *Index) FetchCommunities(communities iter.Seq[uint32]) {
	if !x.tx.Remote() {
		return
	}
	var keys []paged.Key
	for id := range communities {
		keys = append(keys, x.communities().Key(uint64(id)), x.members().Key(uint64(id)))
	}
	x.tx.Fetch(keys)
}

// FetchMembers reads ahead, on a remote store, the long ones among member lists.
func (x *Index) FetchMembers(communities []uint32) {
	if !x.tx.Remote() {
		return
	}
	indexes := make([]uint64, len(communities))
	for i, id := range communities {
		indexes[i] = uint64(id)
	}
	x.members().FetchLong(x.tx, indexes)
}

// Conductance returns the weight that leaves a community, over the smaller of
// its volume and the rest of the graph's; 0 if that is 0.
func (c Community) Conductance(graphVolume float64) float64 {
	volume := c.Volume.Value()
	smaller := min(volume, graphVolume-volume)
	if smaller <= 0 {
		return 0
	}
	return min(max(volume-2*c.Internal.Value(), 0)/smaller, 1)
}
