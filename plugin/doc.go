// Package plugin is the registry of community methods and query procedures.
//
// One registration, usually from an init function, makes a method available in
// the Go API, in CALL and on the command line, with its help text and parameter
// checks. A [Detector] partitions a whole graph, and a [Local] finds the
// community around some nodes. The built-in methods register in the same way,
// from package builtin, and package plugintest holds the suite that they pass.
//
// All functions of this package are safe for concurrent use.
package plugin
