// Package labels stores one labelling: each node's community, each community's
// members and totals, a method's further outputs, and the repair work that is
// waiting. It applies no method.
package labels

import (
	"github.com/kithdb/kith/internal/exact"
	"github.com/kithdb/kith/internal/paged"
)

// The kinds of page that a labelling owns.
//
//	1      column   node      -> community, 0 for none
//	2      records  community -> size, volume, internal weight, changed weight
//	3-5    lists    community -> members
//	6-8    lists    Queue     -> nodes or communities
//	9      column   node      -> the stamp of the last Survey that reached it
//	32+i   column or records: node -> the i-th output
const (
	kindLabel     = 1
	kindCommunity = 2
	kindMembers   = 3
	kindQueues    = kindMembers + paged.ListSpaces
	kindStamp     = kindQueues + paged.ListSpaces
	kindOutput    = 32
)

// MaxOutputs is the most outputs that a method may store.
const MaxOutputs = 64

// Meta is a labelling's entry in the database's root record.
type Meta struct {
	Name   string `msgpack:"name"`
	Method string `msgpack:"method"`
	// Params and Fitted are encoded as properties are.
	Params     []byte   `msgpack:"params"`
	Fitted     []byte   `msgpack:"fitted"`
	Types      []string `msgpack:"types"`
	Unweighted bool     `msgpack:"unweighted"`
	Seed       uint64   `msgpack:"seed"`
	Runs       int      `msgpack:"runs"`
	Outputs    []Output `msgpack:"outputs"`
	Live       bool     `msgpack:"live"`
	Stale      bool     `msgpack:"stale"`
	// FittedPairs is what Pairs was when Fitted was derived.
	FittedPairs int64 `msgpack:"fitted_pairs"`
	// Resolution is the one last used, or 0 if the method has none.
	Resolution float64 `msgpack:"resolution"`

	Owner       paged.Owner `msgpack:"owner"`
	LastID      uint32      `msgpack:"last"`
	Communities int         `msgpack:"count"`
	// Pairs is the number of joined pairs in the labelling's view.
	Pairs int64 `msgpack:"pairs"`
	// Volume, Internal and Squares sum, over the communities, the volume, the
	// internal weight and the volume squared.
	Volume   exact.Sum `msgpack:"volume"`
	Internal exact.Sum `msgpack:"internal"`
	Squares  exact.Sum `msgpack:"squares"`

	Queued    [Queues]int `msgpack:"queued"`
	Survey    Survey      `msgpack:"survey"`
	LastStamp uint64      `msgpack:"stamp"`
}

// Survey is the state of a walk over one large community, which finds its
// connected parts over several commits and then moves all but the largest.
type Survey struct {
	// Community is 0 when no survey is under way.
	Community uint32 `msgpack:"c"`
	// Each part is stamped with its own number, from First to Meta.LastStamp.
	First uint64 `msgpack:"f"`
	// Cursor is the member from which to go on.
	Cursor uint32 `msgpack:"u"`
	// Size counts the part being walked; Largest is the stamp of the largest yet.
	Size        int    `msgpack:"s"`
	Largest     uint64 `msgpack:"l"`
	LargestSize int    `msgpack:"z"`
	// FirstID is the id of the part stamped First, once moving has begun.
	FirstID uint32 `msgpack:"i"`
	// Disturbed is set when the community lost an edge meanwhile.
	Disturbed bool `msgpack:"d"`
}

// Following reports whether commits keep the labelling right.
func (m *Meta) Following() bool { return m.Live && !m.Stale }

// Pending reports whether repair work is waiting.
func (m *Meta) Pending() bool {
	return m.Following() && (m.Queued != [Queues]int{} || m.Survey.Community != 0)
}

// Modularity is that of the graph as the labelling last saw it.
func (m *Meta) Modularity() float64 {
	volume := m.Volume.Value()
	if volume == 0 || m.Pairs == 0 && m.Internal.Value() == 0 {
		return 0
	}
	return 2*m.Internal.Value()/volume - m.Squares.Value()/volume/volume
}

// PropertyNames returns the node properties that the labelling provides: its
// name, and then one for each output.
func (m *Meta) PropertyNames() []string {
	names := []string{m.Name}
	for _, output := range m.Outputs {
		names = append(names, m.Name+"_"+output.Name)
	}
	return names
}

// Provides returns the index in PropertyNames of a property, or -1.
func (m *Meta) Provides(name string) int {
	if name == m.Name {
		return 0
	}
	if n := len(m.Name); len(name) > n && name[n] == '_' && name[:n] == m.Name {
		for i, output := range m.Outputs {
			if output.Name == name[n+1:] {
				return i + 1
			}
		}
	}
	return -1
}
