package store

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/kithdb/kith/internal/exact"
	"github.com/kithdb/kith/internal/labels"
	"github.com/kithdb/kith/internal/paged"
)

// root is the record that every commit stores and every transaction reads.
type root struct {
	Nodes int `msgpack:"nodes"`
	// NextID is the id of the next new node. Ids are never reused.
	NextID NodeID `msgpack:"next"`
	// Buckets is the size of the key index, and HashSeed its secret.
	Buckets  uint32 `msgpack:"buckets"`
	HashSeed uint64 `msgpack:"seed"`
	// Shape counts the commits that changed nodes, edges or weights. Lineage
	// changes on a restore, after which ids may name other nodes.
	Shape   uint64 `msgpack:"shape"`
	Lineage uint64 `msgpack:"lineage"`

	All counts `msgpack:"all"`
	// Types is indexed by the number that lists store for a type.
	Types      []edgeType     `msgpack:"types"`
	Labellings []*labels.Meta `msgpack:"labellings"`
	Feed       feedBounds     `msgpack:"feed"`
	Importing  bool           `msgpack:"importing"`
}

type edgeType struct {
	Name   string `msgpack:"name"`
	Counts counts `msgpack:"counts"`
}

// counts sums up the edges of one type, or of all.
type counts struct {
	Edges int64 `msgpack:"e"`
	// Pairs counts the pairs of different nodes that have an edge, and Joined
	// those of them whose weight is not 0.
	Pairs  int64 `msgpack:"p"`
	Joined int64 `msgpack:"j"`
	// Loops counts the nodes whose loops have weight.
	Loops int64 `msgpack:"l"`
	// Uneven counts the pairs and loops whose weight is neither 0 nor 1.
	Uneven int64     `msgpack:"u"`
	Weight exact.Sum `msgpack:"w"`
}

func decodeRoot(encoded []byte) (r root, err error) {
	if len(encoded) == 0 {
		return r, nil
	}
	if err := paged.Unmarshal(encoded, &r); err != nil {
		return r, paged.Corrupt("root record: %v", err)
	}
	if r.Nodes < 0 || uint64(r.Nodes) > uint64(r.NextID) || len(r.Types) > MaxTypes || r.Feed.Dropped > r.Feed.Last ||
		slices.ContainsFunc(r.Labellings, impossibleLabelling) {
		return r, paged.Corrupt("root record: impossible counts")
	}
	return r, nil
}

func impossibleLabelling(m *labels.Meta) bool {
	return m == nil || len(m.Outputs) > labels.MaxOutputs ||
		slices.ContainsFunc(m.Outputs, func(o labels.Output) bool { return o.Kind > labels.Shares })
}

func (r *root) encode() ([]byte, error) {
	var buf bytes.Buffer
	encoder := msgpack.GetEncoder()
	defer msgpack.PutEncoder(encoder)
	encoder.Reset(&buf)
	encoder.UseCompactInts(true)
	encoder.SetOmitEmpty(true)
	err := encoder.Encode(r)
	return buf.Bytes(), err
}

func (r *root) findType(name string) (uint16, bool) {
	if name == "" {
		name = DefaultType
	}
	i := slices.IndexFunc(r.Types, func(t edgeType) bool { return t.Name == name })
	return uint16(i), i >= 0
}

func (r *root) addType(name string) (uint16, error) {
	if number, ok := r.findType(name); ok {
		return number, nil
	}
	if name == "" {
		name = DefaultType
	}
	if len(r.Types) >= MaxTypes {
		return 0, errTooManyTypes
	}
	r.Types = append(r.Types, edgeType{Name: name})
	return uint16(len(r.Types) - 1), nil
}

var errTooManyTypes = fmt.Errorf("%w edge type: a database holds at most %d types", ErrInvalid, MaxTypes)

// account adds (sign 1) or removes (sign -1) the edges between two nodes.
func (r *root) account(pair []paged.Entry, loop bool, sign int64) {
	if len(pair) == 0 {
		return
	}
	r.All.account(pair, loop, sign)
	for len(pair) > 0 {
		same := 1
		if len(pair) > 1 && pair[1].Type == pair[0].Type {
			same = 2
		}
		if int(pair[0].Type) < len(r.Types) {
			r.Types[pair[0].Type].Counts.account(pair[:same], loop, sign)
		}
		pair = pair[same:]
	}
}

func (c *counts) account(pair []paged.Entry, loop bool, sign int64) {
	weight := allTypes.weight(pair)
	c.Edges += sign * int64(len(pair))
	if !loop {
		c.Pairs += sign
	}
	if weight == 0 {
		return
	}
	if loop {
		c.Loops += sign
	} else {
		c.Joined += sign
	}
	if weight != 1 {
		c.Uneven += sign
	}
	c.Weight.Add(float64(sign) * weight)
	if c.Uneven == 0 {
		c.Weight = exact.Sum{High: float64(c.Joined + c.Loops)}
	}
}
