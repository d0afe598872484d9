// Package algo finds communities in graphs and measures them. It knows no
// storage: everything works on the small [Graph] interface, which a database
// view, a [Packed] graph in memory or a type of your own can implement.
//
// Local methods read a few lists around some nodes and return a [Community].
// Whole-graph methods, such as [Leiden], take a [Run] and return a [Partition].
// Each of those gives every node a community, and keeps every community
// connected. It ends on every input and stops soon after its context does. Its
// result depends on the graph, the options and the seed alone: not on the number
// of threads, nor on the unit of the weights.
//
// A [Rule] is a method's way of placing a single node, with which a labelling is
// kept right while its graph changes.
package algo
