package store

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/kithdb/kith/internal/labels"
	"github.com/kithdb/kith/internal/paged"
)

// content is all that a user can read, as text.
func content(t testing.TB, s *Store) string {
	var text strings.Builder
	view(t, s, func(tx *Tx) {
		for node, err := range tx.Nodes() {
			id, _ := tx.ID(node.Key)
			fmt.Fprintln(&text, id, node, err)
		}
		for edge, err := range tx.Edges() {
			fmt.Fprintln(&text, edge, err)
		}
	})
	return text.String()
}

// outcome is what Rebuild makes of a fault.
type outcome int

const (
	// restored: the fault was in what is derived, and nothing is lost.
	restored outcome = iota
	// consistent: it was in the data, which is kept as found.
	consistent
	// beyondRepair: only a backup helps.
	beyondRepair
)

var garbage = []byte{0xff, 0xff, 0xff}

func group(tx *Tx) *labels.Index { return tx.index(tx.root.Labellings[0]) }

// relabel changes a node's community and nothing else.
func relabel(tx *Tx, node NodeID, community uint64) {
	paged.Column(group(tx).LabelKey(node).Space).Set(tx.pages, node, community)
}

func firstBucket(tx *Tx) []byte { return tx.pages.Get(bucketKey(0)) }

func hubPage(space paged.Space) paged.Key { return paged.Key{Space: paged.Space(adjacency) + space} }

var plantedFaults = []struct {
	name, want string
	outcome    outcome
	plant      func(*Tx)
}{
	{"node count", "the count says", restored, func(tx *Tx) { tx.root.Nodes-- }},
	{"next id", "never given out", restored, func(tx *Tx) { tx.root.NextID--; tx.root.Nodes-- }},
	{"key not indexed", "missing from the key index", restored, func(tx *Tx) { tx.pages.Put(bucketKey(0), firstBucket(tx)[slotSize:]) }},
	{"index of no node", "wrong entry", restored, func(tx *Tx) { tx.pages.Put(bucketKey(0), appendSlot(bytes.Clone(firstBucket(tx)), 0, 999)) }},
	{"hash seed", "wrong entry", restored, func(tx *Tx) { tx.root.HashSeed++ }},
	{"number of buckets", "wrong entry", restored, func(tx *Tx) { tx.root.Buckets = 1 }},
	{"key lost", "does not exist", consistent, func(tx *Tx) { keyColumn.Set(tx.pages, 1, nil) }},
	{"key twice", "two nodes have the key", beyondRepair, func(tx *Tx) {
		tx.removeKey(5, "5")
		tx.root.Nodes++
		keyColumn.Set(tx.pages, 5, []byte("6"))
		tx.indexKeys([]uint64{5<<32 | uint64(tx.root.hash("6"))})
	}},
	{"key page", "malformed page", beyondRepair, func(tx *Tx) { tx.pages.Put(keyColumn.Key(0), garbage) }},

	{"record of no node", "yet has labels or properties", restored, func(tx *Tx) { tx.pages.Put(nodeRecordKey(999), tx.pages.Get(nodeRecordKey(1))) }},
	{"record", "malformed labels or properties", beyondRepair, func(tx *Tx) { tx.pages.Put(nodeRecordKey(1), garbage) }},
	{"hidden property", "hidden by a labelling", beyondRepair, func(tx *Tx) { tx.root.Labellings[0].Name = "name" }},
	{"label count", "counts of labels and properties", restored, func(tx *Tx) { tx.countName(classLabel, "Person", 1) }},
	{"property count", "counts of labels and properties", restored, func(tx *Tx) { tx.countName(classProperty, "name", -1) }},
	{"count page", "malformed count", restored, func(tx *Tx) { tx.pages.Put(nameKey(classLabel, "Person"), garbage) }},
	{"label index too long", "does not list the nodes", restored, func(tx *Tx) { labelLists.Add(tx.pages, nameHash("Person"), 2) }},
	{"label index lost", "missing from the label index", restored, func(tx *Tx) { labelLists.Clear(tx.pages, nameHash("Person")) }},
	{"label index page", "malformed page", restored, func(tx *Tx) { tx.pages.Put(labelLists.Key(nameHash("Person")), garbage) }},

	{"incoming edge lost", "disagree", restored, func(tx *Tx) { adjacency.Clear(tx.pages, 5) }},
	{"incoming weight", "disagree", restored, func(tx *Tx) { adjacency.Write(tx.pages, 5, []paged.Entry{{Incoming: true, Weight: 0.2}}) }},
	{"outgoing edge lost", "disagree", consistent, func(tx *Tx) { adjacency.Remove(tx.pages, 0, 5) }},
	{"edge to no node", "that does not exist", restored, func(tx *Tx) { adjacency.Add(tx.pages, 5, 999) }},
	{"edge of no type", "that does not exist", restored, func(tx *Tx) { adjacency.Replace(tx.pages, 5, 6, []paged.Entry{{ID: 6, Type: 9}}) }},
	{"list of no node", "yet has edges", restored, func(tx *Tx) { adjacency.Add(tx.pages, 999, 5) }},
	{"list order", "out of order", restored, func(tx *Tx) {
		adjacency.Write(tx.pages, 5, append(adjacency.Read(tx.pages, 5, nil), adjacency.Read(tx.pages, 5, nil)...))
	}},
	{"directory lost", "directory", restored, func(tx *Tx) { tx.pages.Put(hubPage(1), nil) }},
	{"directory cut", "directory", restored, func(tx *Tx) { tx.pages.Put(hubPage(1), make([]byte, 4)) }},
	{"chunk lost", "disagree", consistent, func(tx *Tx) { tx.pages.Put(hubPage(2), nil) }},
	{"chunk", "malformed list", beyondRepair, func(tx *Tx) { tx.pages.Put(hubPage(2), garbage) }},
	{"edge properties lost", "edge properties", consistent, func(tx *Tx) { tx.pages.Put(edgePropertiesKey(101, 102, 1), nil) }},
	{"properties of no edge", "edge properties", restored, func(tx *Tx) { tx.pages.Put(edgePropertiesKey(0, 1, 0), []byte{0x80}) }},
	{"edge properties", "malformed labels or properties", beyondRepair, func(tx *Tx) { tx.pages.Put(edgePropertiesKey(101, 102, 1), garbage) }},

	{"neighbour count", "has degree", restored, func(tx *Tx) { neighborCounts.Set(tx.pages, 5, 4) }},
	{"weighted degree", "has degree", restored, func(tx *Tx) { strengths.Set(tx.pages, 5, 0) }},
	{"degree of no node", "yet records a degree", restored, func(tx *Tx) { neighborCounts.Set(tx.pages, 999, 2) }},
	{"degree page", "wrong size", restored, func(tx *Tx) { tx.pages.Put(strengths.Key(0), garbage) }},
	{"pair count", "totals of all edges", restored, func(tx *Tx) { tx.root.All.Pairs++ }},
	{"total weight", "totals of all edges", restored, func(tx *Tx) { tx.root.All.Weight.Add(0.001) }},
	{"count of a type", `totals of the type "KNOWS"`, restored, func(tx *Tx) { tx.root.Types[1].Counts.Edges++ }},

	{"feed entry lost", "has a gap", restored, func(tx *Tx) { tx.pages.Put(feedKey(1, 0), nil) }},
	{"feed entry", "change 1", restored, func(tx *Tx) { tx.pages.Put(feedKey(1, 0), garbage) }},

	{"no community", "has no community", consistent, func(tx *Tx) { group(tx).Move(5, 1, 0) }},
	{"community of no node", "yet has a community", restored, func(tx *Tx) {
		relabel(tx, 999, 1)
	}},
	{"member twice", "lists node 5", restored, func(tx *Tx) { group(tx).Move(5, 0, 2); group(tx).Move(5, 0, 1) }},
	{"member lost", "lists only", restored, func(tx *Tx) { group(tx).Move(101, 2, 0); relabel(tx, 101, 2) }},
	{"community size", "wrong size", restored, func(tx *Tx) { c := group(tx).Community(2); c.Size++; group(tx).SetCommunity(2, c) }},
	{"community volume", "has volume", restored, func(tx *Tx) { c := group(tx).Community(2); c.Volume.Add(1); group(tx).SetCommunity(2, c) }},
	{"community apart", "unconnected parts", consistent, func(tx *Tx) { group(tx).Move(5, 1, 2) }},
	{"community count", "the count says", restored, func(tx *Tx) { group(tx).Communities++ }},
	{"last community id", "above the last id", restored, func(tx *Tx) { group(tx).LastID = 1 }},
	{"labelling's totals", "not the sums", restored, func(tx *Tx) { group(tx).Squares.Add(1) }},
	{"labelling's pairs", "pairs, and it records", restored, func(tx *Tx) { group(tx).Pairs++ }},
	{"parameters", "parameters are malformed", beyondRepair, func(tx *Tx) { group(tx).Params = garbage }},
	{"queue count", "repair queue", restored, func(tx *Tx) { group(tx).Queued[labels.Woken]++ }},
}

func TestCheckAndRebuildOnPlantedFaults(t *testing.T) {
	original := sample(t)
	wantSound(t, original)
	var stream bytes.Buffer
	must(t, original.Backup(t.Context(), &stream))
	for _, c := range plantedFaults {
		t.Run(c.name, func(t *testing.T) {
			s := open(t)
			must(t, s.Restore(t.Context(), bytes.NewReader(stream.Bytes()), false))
			update(t, s, c.plant)
			if found := faults(t, s); !strings.Contains(strings.Join(found, "\n"), c.want) {
				t.Fatalf("Check found %q, want %q among them", found, c.want)
			}
			err := s.Rebuild(t.Context())
			if c.outcome == beyondRepair {
				if len(faults(t, s)) == 0 {
					t.Fatalf("Rebuild returned %v and hid the loss", err)
				}
				must(t, s.Restore(t.Context(), bytes.NewReader(stream.Bytes()), true))
			} else {
				must(t, err)
			}
			if wantSound(t, s); c.outcome != consistent && content(t, s) != content(t, original) {
				t.Fatalf("the content is now\n%s", content(t, s))
			}
		})
	}
}
