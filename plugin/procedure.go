package plugin

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/suggest"
)

// ErrUnknownProcedure means that no procedure of that name is registered.
var ErrUnknownProcedure = errors.New("unknown procedure")

// Procedure is what a query reaches with CALL. Name, Doc, Columns and Call are required.
type Procedure struct {
	// Name is one or more words joined by dots, such as "acme.triangles".
	Name string
	// Doc says in a sentence or two what the procedure gives.
	Doc     string
	Args    []Arg
	Columns []Column

	// Call gives yield one value for each column, once for each row. It stops at
	// yield's first error, which may only mean that the query has enough rows, and
	// returns it. Neither env nor yield may be used after Call returns, or by two
	// goroutines at once.
	Call func(ctx context.Context, env Env, args Args, yield func(row ...any) error) error
}

// Arg declares one argument of a procedure.
type Arg struct {
	Name string
	Type Type
	// Optional lets a call leave the argument out, or pass null. Optional
	// arguments come last.
	Optional bool
}

// Column declares one column of a procedure's rows. Any column may hold nil.
type Column struct {
	Name string
	Type Type
}

// Env is what a procedure may read: the graph as the calling statement sees it.
// Only kith implements it, and methods may be added.
type Env interface {
	// Graph returns a view of the graph, on which any method of package algo runs.
	Graph(ctx context.Context, view View) (algo.Graph, error)

	// ID returns the number that the node with this key has in every view.
	ID(ctx context.Context, key string) (algo.NodeID, error)

	// Key is the inverse of ID.
	Key(ctx context.Context, node algo.NodeID) (string, error)
}

// View picks the edges that make a graph. The zero View takes all, with their weights.
type View struct {
	// Types, if any, are the edge types to keep.
	Types []string
	// Unweighted makes every joined pair count 1.
	Unweighted bool
}

var procedureRegistry = struct {
	sync.RWMutex
	byName map[string]Procedure
}{byName: map[string]Procedure{}}

// RegisterProcedure makes p available to CALL. It panics if p is malformed or
// another Procedure has that name.
func RegisterProcedure(p Procedure) {
	procedureRegistry.Lock()
	defer procedureRegistry.Unlock()
	fault := p.checkDeclaration()
	if _, taken := procedureRegistry.byName[p.Name]; taken {
		fault = errors.New("the name is taken")
	}
	if fault != nil {
		panic(fmt.Sprintf("plugin: register procedure %q: %v", p.Name, fault))
	}
	p.Args, p.Columns = slices.Clone(p.Args), slices.Clone(p.Columns)
	procedureRegistry.byName[p.Name] = p
}

// Procedures returns the registered procedures, sorted by name. Their slices
// are shared and must not be changed.
func Procedures() []Procedure {
	procedureRegistry.RLock()
	defer procedureRegistry.RUnlock()
	return slices.SortedFunc(maps.Values(procedureRegistry.byName), func(a, b Procedure) int { return strings.Compare(a.Name, b.Name) })
}

// LookupProcedure returns the procedure of that name, or an error that wraps
// ErrUnknownProcedure.
func LookupProcedure(name string) (Procedure, error) {
	procedureRegistry.RLock()
	defer procedureRegistry.RUnlock()
	p, ok := procedureRegistry.byName[name]
	if !ok {
		names := slices.Sorted(maps.Keys(procedureRegistry.byName))
		return p, fmt.Errorf("%w %.60q%s; the procedures are %s", ErrUnknownProcedure, name, suggest.Hint(name, names), strings.Join(names, ", "))
	}
	return p, nil
}

// String returns p's signature, such as "acme.near(from: node, [hops: integer]) YIELD node: node".
func (p Procedure) String() string {
	args, columns := make([]string, len(p.Args)), make([]string, len(p.Columns))
	for i, arg := range p.Args {
		if args[i] = arg.Name + ": " + arg.Type.String(); arg.Optional {
			args[i] = "[" + args[i] + "]"
		}
	}
	for i, column := range p.Columns {
		columns[i] = column.Name + ": " + column.Type.String()
	}
	return p.Name + "(" + strings.Join(args, ", ") + ") YIELD " + strings.Join(columns, ", ")
}

func (p Procedure) checkDeclaration() error {
	switch {
	case slices.ContainsFunc(strings.Split(p.Name, "."), func(word string) bool { return !isProcedureWord(word) }):
		return errors.New(`a name is words of letters, digits and "_", joined by dots`)
	case p.Doc == "":
		return errors.New("no Doc")
	case p.Call == nil:
		return errors.New("no Call function")
	case len(p.Columns) == 0:
		return errors.New("no Columns")
	}
	taken := map[string]bool{}
	for i, arg := range p.Args {
		if err := checkProcedureField(arg.Name, arg.Type, taken); err != nil {
			return fmt.Errorf("argument %q: %w", arg.Name, err)
		}
		if i > 0 && p.Args[i-1].Optional && !arg.Optional {
			return fmt.Errorf("argument %q: it follows an optional one", arg.Name)
		}
	}
	clear(taken)
	for _, column := range p.Columns {
		if err := checkProcedureField(column.Name, column.Type, taken); err != nil {
			return fmt.Errorf("column %q: %w", column.Name, err)
		}
	}
	return nil
}

func isProcedureWord(word string) bool { return wellFormed(strings.ToLower(word), "_") }

func checkProcedureField(name string, t Type, taken map[string]bool) error {
	switch {
	case !isProcedureWord(name):
		return errors.New(`a name holds letters, digits and "_", and starts with a letter`)
	case t < TypeAny || t > TypeNodes:
		return errors.New("no Type")
	case taken[name]:
		return errors.New("declared twice")
	}
	taken[name] = true
	return nil
}
