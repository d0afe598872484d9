// Package paged turns a kv.Store into transactions over cached pages, and lays
// three structures on them: columns of numbers, records of bytes and sorted
// lists. It knows nothing of graphs.
//
// A Tx remembers its first failure. Reads return zero values from then on and
// the commit is refused, so callers check Err once, after a run of calls.
package paged
