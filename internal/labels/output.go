package labels

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"strconv"

	"github.com/kithdb/kith/internal/paged"
)

// Kind is the type of an output. Its numbers are part of the stored format.
type Kind uint8

// The kinds of output.
const (
	Flag Kind = iota
	Number
	Shares
)

// Output describes one further result for each node.
type Output struct {
	Name string `msgpack:"name"`
	Kind Kind   `msgpack:"kind"`
	// Known is set once any node has had a value, which shows the Kind.
	Known bool `msgpack:"known"`
}

// Share is an amount that a node gives to one community.
type Share struct {
	Community uint32
	Amount    float64
}

// Value is one node's output. A flag is the Number 0 or 1.
type Value struct {
	Number float64
	Shares []Share
}

// MaxShares is the most shares stored for a node. The largest are kept.
const MaxShares = 4000

func (x *Index) numbers(output int) paged.Column {
	return paged.Column(x.Owner.Space(kindOutput + byte(output)))
}

func (x *Index) shares(output int) paged.Records {
	return paged.Records{Space: x.Owner.Space(kindOutput + byte(output)), Shift: 4}
}

func (k Kind) word(value Value) uint64 {
	if k == Flag {
		return uint64(value.Number)
	}
	return math.Float64bits(value.Number)
}

func encodeShares(shares []Share) (record []byte) {
	if len(shares) > MaxShares {
		shares = slices.SortedStableFunc(slices.Values(shares), func(a, b Share) int { return cmp.Compare(b.Amount, a.Amount) })[:MaxShares]
	}
	for _, share := range shares {
		record = paged.AppendFloat(binary.AppendUvarint(record, uint64(share.Community)), share.Amount)
	}
	return record
}

// SetOutput replaces one output of a node.
func (x *Index) SetOutput(node uint32, output int, value Value) {
	if kind := x.Outputs[output].Kind; kind != Shares {
		x.numbers(output).Set(x.tx, node, kind.word(value))
		return
	}
	x.shares(output).Set(x.tx, uint64(node), encodeShares(value.Shares))
}

// ClearOutputs removes all the outputs of a node.
func (x *Index) ClearOutputs(node uint32) {
	for output := range x.Outputs {
		x.SetOutput(node, output, Value{})
	}
}

// FillOutput writes one output for every node below limit, in a new labelling.
func (x *Index) FillOutput(output int, limit uint32, value func(node uint32) Value) {
	if kind := x.Outputs[output].Kind; kind != Shares {
		x.numbers(output).Fill(x.tx, limit, func(node uint32) uint64 { return kind.word(value(node)) })
		return
	}
	x.shares(output).Fill(x.tx, 0, uint64(limit), func(node uint64) []byte { return encodeShares(value(uint32(node)).Shares) })
}

// Property returns the value of PropertyNames()[index] on a node: nil if the
// node has no community, and shares as a map from a community's id in digits.
func (x *Index) Property(node uint32, index int) any {
	community := x.Of(node)
	if community == 0 {
		return nil
	}
	if index == 0 {
		return int64(community)
	}
	switch output := index - 1; x.Outputs[output].Kind {
	case Flag:
		return x.numbers(output).Get(x.tx, node) != 0
	case Number:
		return math.Float64frombits(x.numbers(output).Get(x.tx, node))
	default:
		return x.decodeShares(x.shares(output).Get(x.tx, uint64(node)))
	}
}

func (x *Index) decodeShares(record []byte) map[string]any {
	shares := map[string]any{}
	for len(record) > 0 {
		community, n := binary.Uvarint(record)
		amount, m := paged.Float(record[max(n, 0):])
		if n <= 0 || m <= 0 {
			x.tx.Fail(paged.Corrupt("labelling %q has malformed shares", x.Name))
			return nil
		}
		shares[strconv.FormatUint(community, 10)] = amount
		record = record[n+m:]
	}
	return shares
}

// PropertyKeys appends the pages that Property reads for a node.
func (x *Index) PropertyKeys(keys []paged.Key, node uint32) []paged.Key {
	keys = append(keys, x.LabelKey(node))
	for i, output := range x.Outputs {
		if output.Kind == Shares {
			keys = append(keys, x.shares(i).Key(uint64(node)))
		} else {
			keys = append(keys, x.numbers(i).Key(node))
		}
	}
	return keys
}

// FetchOutputs reads ahead, on a remote store, what SetOutput needs.
func (x *Index) FetchOutputs(nodes []uint32) {
	if !x.tx.Remote() {
		return
	}
	var keys []paged.Key
	for _, node := range nodes {
		keys = x.PropertyKeys(keys, node)
	}
	x.tx.Fetch(keys)
}

// Property returns the value as a node property.
func (v Value) Property(kind Kind) any {
	switch kind {
	case Flag:
		return v.Number != 0
	case Number:
		return v.Number
	}
	shares := make(map[string]any, len(v.Shares))
	for _, share := range v.Shares {
		shares[strconv.FormatUint(uint64(share.Community), 10)] = share.Amount
	}
	return shares
}
