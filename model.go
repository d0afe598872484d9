package kith

import "github.com/kithdb/kith/store"

type (
	// Node is a node with its labels and properties.
	Node = store.Node
	// Edge is a directed edge, identified by its ends and its type.
	Edge = store.Edge
	// Direction picks among the edges at a node.
	Direction = store.Direction
	// Stats describes a database.
	Stats = store.Stats
	// Labelling describes a named partition of the nodes.
	Labelling = store.Labelling
	// Community sums up one community of a partition.
	Community = store.Community
	// Change is what one commit did to the labellings.
	Change = store.Change
	// LabellingChange is what one commit did to one labelling.
	LabellingChange = store.LabellingChange
	// Move is a node's change of community.
	Move = store.Move
	// Event is the beginning or the end of a community.
	Event = store.Event
	// EventKind says what happened to a community.
	EventKind = store.EventKind
)

// The directions.
const (
	Both     = store.Both
	Outgoing = store.Outgoing
	Incoming = store.Incoming
)

// The kinds of Event.
const (
	Born   = store.Born
	Split  = store.Split
	Merged = store.Merged
	Ended  = store.Ended
)
