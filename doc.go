// Package kith is an embedded graph database in which communities are an index.
//
// A [DB] holds one graph of nodes, named by text keys, and of directed, typed,
// weighted edges. [DB.Update] changes it atomically and [DB.View] reads a
// snapshot, each through a [Tx].
//
// [DB.Local] finds one node's community by reading only its surroundings.
// [DB.Detect] partitions the whole graph; with [Write] it stores the result as
// a [Labelling], which is a node property and an index of members, and with
// [Live] every later commit keeps that right. [DB.Query] reads and writes all
// this in a small query language.
//
// A DB is safe for concurrent use: one writer at a time, beside any number of
// readers. A Tx is for one goroutine, and it and the iterators that it returns
// are valid only until its View or Update returns. Every other value that kith
// returns is the caller's to keep.
//
// All calls take the one type [Option], and refuse one that is not theirs.
package kith
