// Package store is kith's property graph on an ordered key-value store: nodes,
// edges, their indexes and the storage of labellings. It knows no algorithm.
//
// Applications use package kith, which wraps this one and keeps live labellings
// right. A change made here without [Options.Follow] leaves them stale.
//
// A [Tx] has two layers. Calls that take keys return errors. Calls that take a
// [NodeID] are for inner loops: after a failure they return zero values, and
// [Tx.Err] tells why. Either way a storage failure stops the commit.
//
// A method or field with a type from an internal package is there for kith's
// own packages, and is outside the promise of compatibility.
package store
