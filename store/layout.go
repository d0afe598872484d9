package store

import "github.com/kithdb/kith/internal/paged"

// The graph's pages. Package paged describes the three structures, and package
// labels a labelling's pages.
//
//	1      records  node -> key
//	2      pages    bucket -> hash(4) node(4) of each key in it
//	3      pages    node -> labels and properties
//	4-6    lists    node -> its edges, both directions
//	7      pages    from<<32 | to, type -> the edge's properties
//	8      column   node -> joined neighbours<<1 | has a loop
//	9      column   node -> weighted degree, where it differs from the unweighted
//	10     pages    hash of a name, its class -> a count and the name
//	11-13  lists    hash of a label -> its nodes
//	14     pages    position, part -> an entry of the change feed
const (
	spaceKeys           paged.Space  = 1
	spaceBuckets        paged.Space  = 2
	spaceNodeRecords    paged.Space  = 3
	adjacency           paged.Lists  = 4
	spaceEdgeProperties paged.Space  = 7
	neighborCounts      paged.Column = 8
	strengths           paged.Column = 9
	spaceNames          paged.Space  = 10
	labelLists          paged.Lists  = 11
	spaceFeed           paged.Space  = 14
)

var keyColumn = paged.Records{Space: spaceKeys, Shift: 6}

func bucketKey(bucket uint32) paged.Key { return paged.Key{Space: spaceBuckets, Page: uint64(bucket)} }

func nodeRecordKey(id NodeID) paged.Key { return paged.Key{Space: spaceNodeRecords, Page: uint64(id)} }

func edgePropertiesKey(from, to NodeID, edgeType uint16) paged.Key {
	return paged.Key{Space: spaceEdgeProperties, Page: uint64(from)<<32 | uint64(to), Part: uint32(edgeType)}
}

func nameKey(class nameClass, name string) paged.Key {
	return paged.Key{Space: spaceNames, Page: nameHash(name), Part: uint32(class)}
}

func feedKey(position uint64, part uint32) paged.Key {
	return paged.Key{Space: spaceFeed, Page: position, Part: part}
}
