package kith

import "github.com/kithdb/kith/store"

// Method picks a registered method, by default "auto". For Local and Detect.
func Method(name string) Option {
	return option("Method", callLocal|callDetect, func(s *settings) { s.method = name })
}

// Param sets one of the method's parameters. A string is read as the kind that
// the parameter has. For Local and Detect.
func Param(name string, value any) Option {
	return option("Param", callLocal|callDetect, func(s *settings) {
		if s.params == nil {
			s.params = map[string]any{}
		}
		s.params[name] = value
	})
}

// Types lets a method see only the edges of these types. For Local, Detect and
// Graph.
func Types(names ...string) Option {
	return option("Types", callLocal|callDetect|callGraph, func(s *settings) { s.view.Types = append(s.view.Types, names...) })
}

// Unweighted makes every joined pair of nodes count 1. For Local, Detect and Graph.
func Unweighted() Option {
	return option("Unweighted", callLocal|callDetect|callGraph, func(s *settings) { s.view.Unweighted = true })
}

// View is the undirected graph that a method sees: see [Types] and [Unweighted].
type View = store.View
