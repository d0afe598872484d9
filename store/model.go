package store

import (
	"github.com/kithdb/kith/internal/property"
	"github.com/kithdb/kith/store/kv"
)

// NodeID is a node's number within one database. It is never given to another node.
type NodeID = uint32

// DefaultType is the type of an edge that was given none.
const DefaultType = "LINK"

// Limits on what a graph holds.
const (
	// MaxKeyLength is the most bytes in a node's key.
	MaxKeyLength = 4096
	// MaxNameLength is the most bytes in a label, an edge type, a property's name
	// or a labelling's name.
	MaxNameLength = 1024
	// MaxNesting is how deep lists and maps may nest in a property.
	MaxNesting = property.MaxNesting
	// MaxRecordSize is the most bytes in one node's labels and properties, or in
	// one edge's properties, once encoded.
	MaxRecordSize = kv.MaxValueSize
	// MaxTypes is the most edge types that a database ever holds.
	MaxTypes = 4096
	// MaxWeight is the largest weight. It keeps squared sums of weights finite.
	MaxWeight = 1e100
)

// Node is a node with its labels and properties. A property's value is nil, a
// bool, an int64, a float64, a string, a []any or a map[string]any.
type Node struct {
	Key        string
	Labels     []string
	Properties map[string]any
}

// Edge is a directed edge, identified by From, Type and To. An empty Type means
// DefaultType.
type Edge struct {
	From, To   string
	Type       string
	Weight     float64
	Properties map[string]any
}

// Direction picks among the edges at a node.
type Direction int

// The directions.
const (
	Both Direction = iota
	Outgoing
	Incoming
)
