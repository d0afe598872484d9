package syntax

import "slices"

// Children returns the expressions directly inside e.
func Children(e Expr) []Expr {
	switch e := e.(type) {
	case *List:
		return e.Items
	case *Map:
		return e.Values
	case *Property:
		return []Expr{e.Of}
	case *HasLabels:
		return []Expr{e.Of}
	case *Index:
		return []Expr{e.Of, e.At}
	case *Slice:
		return present(e.Of, e.From, e.To)
	case *Unary:
		return []Expr{e.Operand}
	case *Binary:
		return []Expr{e.Left, e.Right}
	case *Comparison:
		return e.Operands
	case *Function:
		return e.Args
	case *Case:
		return present(slices.Concat([]Expr{e.Subject, e.Else}, e.When, e.Then)...)
	case *Comprehension:
		return present(e.List, e.Where, e.Result)
	case *Subquery:
		children := []Expr{e.Where}
		for _, path := range e.Paths {
			for _, node := range path.Nodes {
				children = append(children, node.Properties)
			}
			for _, edge := range path.Edges {
				children = append(children, edge.Properties)
			}
		}
		return present(children...)
	}
	return nil
}

func present(exprs ...Expr) []Expr {
	return slices.DeleteFunc(exprs, func(e Expr) bool { return e == nil })
}

// Find returns the first expression in e, e included, that satisfies match, or nil.
func Find(e Expr, match func(Expr) bool) Expr {
	if match(e) {
		return e
	}
	for _, child := range Children(e) {
		if found := Find(child, match); found != nil {
			return found
		}
	}
	return nil
}

// Names returns the variables that e takes from outside itself, with repeats.
// Every name in a subquery's paths counts, since any of them may be bound outside.
func Names(e Expr) []string {
	return appendNames(nil, e)
}

func appendNames(names []string, e Expr) []string {
	switch e := e.(type) {
	case *Variable:
		return append(names, e.Name)
	case *Comprehension:
		names = appendNames(names, e.List)
		for _, inner := range present(e.Where, e.Result) {
			names = append(names, slices.DeleteFunc(Names(inner), func(name string) bool { return name == e.Name })...)
		}
		return names
	case *Subquery:
		for _, path := range e.Paths {
			for _, node := range path.Nodes {
				names = append(names, node.Name)
			}
			for _, edge := range path.Edges {
				names = append(names, edge.Name)
			}
		}
	}
	for _, child := range Children(e) {
		names = appendNames(names, child)
	}
	return names
}

// deeperThan reports whether e's tree has more than limit levels.
func deeperThan(e Expr, limit int) bool {
	return limit == 0 || slices.ContainsFunc(Children(e), func(child Expr) bool { return deeperThan(child, limit-1) })
}
