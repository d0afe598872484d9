// Package syntax turns the text of a statement into a tree, and back.
package syntax

// Pos is a byte offset in a statement's text.
type Pos int

// Position returns p. Nodes embed a Pos to get this method.
func (p Pos) Position() Pos { return p }

// Statement is a whole query.
type Statement struct {
	Explain bool
	Clauses []Clause
}

// Clause is one step of a statement.
type Clause interface {
	Position() Pos
	print(*printer)
}

// The clauses.
type (
	// Match is [OPTIONAL] MATCH paths [WHERE condition].
	Match struct {
		Pos
		Optional bool
		Paths    []*Path
		Where    Expr
	}
	// Unwind is UNWIND list AS name.
	Unwind struct {
		Pos
		List Expr
		Name string
	}
	// Projection is WITH or RETURN.
	Projection struct {
		Pos
		Return, Distinct, Star bool
		Items                  []Item
		Order                  []SortKey
		Skip, Limit, Where     Expr
	}
	// Create is CREATE paths.
	Create struct {
		Pos
		Paths []*Path
	}
	// Merge is MERGE path, with its ON CREATE SET and ON MATCH SET.
	Merge struct {
		Pos
		Path              *Path
		OnCreate, OnMatch []Change
	}
	// Set is SET or REMOVE.
	Set struct {
		Pos
		Remove  bool
		Changes []Change
	}
	// Delete is [DETACH] DELETE targets.
	Delete struct {
		Pos
		Detach  bool
		Targets []Expr
	}
	// Call is CALL name(args) [YIELD columns [WHERE condition]].
	Call struct {
		Pos
		Name  string
		Args  []Expr
		Star  bool
		Yield []Yield
		Where Expr
	}
)

// Item is one column of a projection.
type Item struct {
	Expr  Expr
	Alias string
	// Source is Expr as it was written, which names a column without an alias.
	Source string
}

// SortKey is one key of an ORDER BY.
type SortKey struct {
	Expr       Expr
	Descending bool
}

// Yield binds a procedure's column to a variable.
type Yield struct {
	Pos
	Column, Name string
}

// Change is one item of a SET or REMOVE. Target is a *Property, a *HasLabels
// or, for = and += with a map, a *Variable. Labels and removals have no Value.
type Change struct {
	Target Expr
	Add    bool
	Value  Expr
}

// Path is a chain of nodes; Edges[i] joins Nodes[i] and Nodes[i+1].
type Path struct {
	Nodes []*NodePattern
	Edges []*EdgePattern
}

// NodePattern is (name:Label {properties}). Properties is a *Map, a *Parameter or nil.
type NodePattern struct {
	Pos
	Name       string
	Labels     []string
	Properties Expr
}

// Direction is the way an edge pattern points.
type Direction int

// The directions.
const (
	Either Direction = iota
	Right
	Left
)

// EdgePattern is -[name:TYPE|OTHER*min..max {properties}]->.
type EdgePattern struct {
	Pos
	Name       string
	Types      []string
	Direction  Direction
	Hops       *Hops
	Properties Expr
}

// Hops bounds a chain of edges, both ends included.
type Hops struct{ Min, Max int }

// Expr is an expression.
type Expr interface {
	Position() Pos
	print(*printer)
}

// The expressions.
type (
	// Literal is nil, a bool, an int64, a float64 or a string.
	Literal struct {
		Pos
		Value any
	}
	// Parameter is $name.
	Parameter struct {
		Pos
		Name string
	}
	// Variable is a name.
	Variable struct {
		Pos
		Name string
	}
	// List is [items].
	List struct {
		Pos
		Items []Expr
	}
	// Map is {key: value}.
	Map struct {
		Pos
		Keys   []string
		Values []Expr
	}
	// Property is of.name.
	Property struct {
		Pos
		Of   Expr
		Name string
	}
	// HasLabels is of:Label.
	HasLabels struct {
		Pos
		Of     Expr
		Labels []string
	}
	// Index is of[at].
	Index struct {
		Pos
		Of, At Expr
	}
	// Slice is of[from..to]. Either bound may be nil.
	Slice struct {
		Pos
		Of, From, To Expr
	}
	// Unary is NOT, + or - before an operand, or IS [NOT] NULL after it.
	Unary struct {
		Pos
		Op      string
		Operand Expr
	}
	// Binary is any other operator but a comparison.
	Binary struct {
		Pos
		Op          string
		Left, Right Expr
	}
	// Comparison is a chain such as a < b <= c, which means a < b AND b <= c.
	Comparison struct {
		Pos
		Ops      []string
		Operands []Expr
	}
	// Function is name([DISTINCT] args) or count(*).
	Function struct {
		Pos
		// Name is in lower case, and Source is the name as it was written.
		Name, Source   string
		Distinct, Star bool
		Args           []Expr
	}
	// Case is CASE [subject] WHEN … THEN … [ELSE …] END.
	Case struct {
		Pos
		Subject    Expr
		When, Then []Expr
		Else       Expr
	}
	// Comprehension is [name IN list WHERE … | …] or, if Quantifier is all, any,
	// none or single, quantifier(name IN list WHERE …).
	Comprehension struct {
		Pos
		Quantifier, Name    string
		List, Where, Result Expr
	}
	// Subquery is EXISTS { paths WHERE … }, COUNT { … } or a path used as a condition.
	Subquery struct {
		Pos
		Count bool
		// Bare marks a path used as a condition, which may not introduce variables.
		Bare  bool
		Paths []*Path
		Where Expr
	}
)
