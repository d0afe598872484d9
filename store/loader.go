package store

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"

	"github.com/kithdb/kith/internal/bulk"
	"github.com/kithdb/kith/internal/property"
)

const (
	defaultLoaderMemory = 1 << 30
	// pendingRows is how many edges are numbered together.
	pendingRows = 256
	// bytesPerKey is what storing a load takes for each key, beside the key.
	bytesPerKey = 32
)

// ErrOverBudget is returned when work cannot be done within a memory budget.
var ErrOverBudget = errors.New("over the memory budget")

var errLoaderUsed = errors.New("the load has ended: use a Loader only inside the function that was given it")

// Loader gathers nodes and edges for [Store.Load], the bulk path. A row that it
// refuses as invalid leaves it usable. It is for one goroutine.
type Loader struct {
	memory int64
	arena  *bulk.Arena
	keys   *bulk.Keys
	edges  *bulk.Sorter
	// records holds, for each node row that has one, a key number, a length and
	// a record.
	records   *bulk.Spool
	nodeRows  int64
	types     map[string]uint16
	lastType  string
	lastIndex uint16
	// properties holds the names of the nodes' properties.
	properties map[string]bool

	pending []pendingEdge
	tags    []uint64
	err     error
}

type pendingEdge struct {
	from, to string
	details  bulk.Details
}

func newLoader(memory int64) *Loader {
	rows := int64(defaultLoaderMemory / 2)
	if memory > 0 {
		rows = min(rows, memory/4)
	}
	arena := bulk.NewArena(rows)
	return &Loader{
		memory: memory, arena: arena, keys: bulk.NewKeys(), edges: bulk.NewSorter(arena), records: arena.Spool(),
		types: map[string]uint16{}, properties: map[string]bool{},
	}
}

// close frees the temporary file. A failure to do so must not make a committed
// load look failed.
func (l *Loader) close() {
	l.err = errLoaderUsed
	_ = l.arena.Close()
}

// AddNode adds a node. Its labels and properties are added to those that it
// already has, a later value replacing an earlier one.
func (l *Loader) AddNode(node Node) error {
	if l.err != nil {
		return l.err
	}
	if err := checkKey(node.Key); err != nil {
		return err
	}
	_, encoded, err := newRecord(node.Labels, node.Properties)
	if err != nil {
		return fmt.Errorf("node %q: %w", node.Key, err)
	}
	for name := range node.Properties {
		if !l.properties[name] {
			l.properties[strings.Clone(name)] = true
		}
	}
	number := l.keys.Number(node.Key, l.keys.Tag(node.Key))
	if l.nodeRows++; encoded != nil {
		l.records.Tail = binary.LittleEndian.AppendUint64(l.records.Tail, uint64(len(encoded))<<32|uint64(number))
		l.records.Tail = append(l.records.Tail, encoded...)
		l.err = l.records.Next()
	}
	return l.checkSize()
}

// AddEdge adds an edge, and its ends. Rows of the same edge add their weights.
func (l *Loader) AddEdge(edge Edge) error {
	if l.err != nil {
		return l.err
	}
	properties, err := checkEdge(&edge)
	if err != nil {
		return err
	}
	number, err := l.typeNumber(edge.Type)
	if err != nil {
		return err
	}
	l.pending = append(l.pending, pendingEdge{edge.From, edge.To, bulk.Details{Type: number, Weight: max(edge.Weight, 0), Properties: properties}})
	l.tags = append(l.tags, l.keys.Tag(edge.From), l.keys.Tag(edge.To))
	if len(l.pending) == pendingRows {
		return l.flush()
	}
	return nil
}

func (l *Loader) typeNumber(name string) (uint16, error) {
	if name == "" {
		name = DefaultType
	}
	if name == l.lastType {
		return l.lastIndex, nil
	}
	number, ok := l.types[name]
	if !ok {
		if len(l.types) == MaxTypes {
			return 0, errTooManyTypes
		}
		number = uint16(len(l.types))
		l.types[strings.Clone(name)] = number
	}
	l.lastType, l.lastIndex = name, number
	return number, nil
}

func (l *Loader) flush() error {
	l.keys.Warm(l.tags)
	for i := 0; i < len(l.pending) && l.err == nil; i++ {
		edge := &l.pending[i]
		l.err = l.edges.Add(l.keys.Number(edge.from, l.tags[2*i]), l.keys.Number(edge.to, l.tags[2*i+1]), &edge.details)
	}
	l.pending, l.tags = l.pending[:0], l.tags[:0]
	return l.checkSize()
}

func (l *Loader) checkSize() error {
	switch count := l.keys.Len(); {
	case l.err != nil:
	case count > bulk.MaxKeys-2*pendingRows:
		l.err = fmt.Errorf("one import holds at most %d nodes", bulk.MaxKeys-2*pendingRows)
	case l.memory > 0 && l.keys.Size()+bytesPerKey*int64(count) > l.memory*3/4:
		l.err = fmt.Errorf("%w: an import holds its keys in memory, and the first %d already take three quarters of its %d MiB",
			ErrOverBudget, count, l.memory>>20)
	}
	return l.err
}

// seal ends the gathering of rows.
func (l *Loader) seal() error {
	if l.err == nil {
		l.err = l.flush()
	}
	err := l.err
	l.err = errLoaderUsed
	l.keys.Seal()
	return err
}

// Loaded counts what a load held, whether or not the database had it already.
type Loaded struct {
	Nodes int
	Edges int64
	// Repeats counts the rows that were merged into an earlier one.
	Repeats int64
	Loops   int64
}

// unchangedIDs is the plan for rows whose numbers are the ids and types to store.
func unchangedIDs(nodes, types int) bulk.Plan {
	return bulk.Plan{IDs: identity[uint32](nodes), Limit: uint32(nodes), Types: identity[uint16](types)}
}

func identity[T uint16 | uint32](count int) []T {
	numbers := make([]T, count)
	for i := range numbers {
		numbers[i] = T(i)
	}
	return numbers
}

func (l *Loader) lists(ctx context.Context, plan bulk.Plan, visit func(*bulk.Batch) error) (Loaded, error) {
	loaded := Loaded{Nodes: len(plan.IDs)}
	plan.Merge, plan.CheckSum = mergeEncoded, checkSummedWeight
	err := l.edges.Lists(ctx, plan, func(batch *bulk.Batch) error {
		loaded.Edges += batch.Edges
		loaded.Loops += batch.Loops
		return visit(batch)
	})
	loaded.Repeats = l.edges.Rows() - loaded.Edges
	return loaded, err
}

func checkSummedWeight(weight float64) error {
	if err := checkWeight(weight); err != nil {
		return fmt.Errorf("the rows of one edge add up to an %w", err)
	}
	return nil
}

func mergeEncoded(earlier, later []byte) ([]byte, error) {
	first, err := property.Decode(earlier)
	if err != nil {
		return nil, err
	}
	second, err := property.Decode(later)
	if err != nil {
		return nil, err
	}
	return encodeProperties(mergeProperties(first, second), weightProperty, "edge")
}
