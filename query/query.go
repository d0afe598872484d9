// Package query is kith's query language, whose syntax follows Cypher's.
//
// Applications run statements through Query in package kith. This package is for
// tools that handle a statement's text, and for running one on a store directly.
package query

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/kithdb/kith/plugin"
	"github.com/kithdb/kith/query/internal/exec"
	"github.com/kithdb/kith/query/internal/syntax"
	"github.com/kithdb/kith/store"
)

// DefaultMemory is the most bytes that a statement holds, unless Options say otherwise.
const DefaultMemory = 512 << 20

var (
	// ErrEmpty means that a text holds only space and comments.
	ErrEmpty = errors.New("the statement is empty")
	// ErrMemory means that a statement needed more memory than it may hold.
	ErrMemory = exec.ErrMemory
)

// Statement is a parsed statement. It is safe for concurrent use.
type Statement struct {
	text string
	tree *syntax.Statement
}

// Parse reads one statement. Its error is ErrEmpty or an *Error.
func Parse(text string) (*Statement, error) {
	if syntax.Blank(text) {
		return nil, ErrEmpty
	}
	tree, err := syntax.Parse(text)
	if err != nil {
		return nil, locate(err, text)
	}
	return &Statement{text, tree}, nil
}

// String returns the statement in a standard form, which parses to the same statement.
func (s *Statement) String() string { return s.tree.String() }

// Writes reports whether the statement may change the database, given its parameters.
func (s *Statement) Writes(params map[string]any) bool { return exec.Writes(s.tree, params) }

// Options are the settings of one run.
type Options struct {
	// Params holds the values of $parameters: bools, numbers, strings, and slices
	// and maps of them.
	Params map[string]any
	// Memory is the most bytes that the run may hold; 0 means DefaultMemory.
	Memory int64
	// Retain says that emit keeps the rows, so that they count toward Memory.
	Retain bool
	// Env returns what a procedure reads. It is called once for each CALL clause,
	// and the graph stays as it is while that clause runs. Without it, CALL is refused.
	Env func() plugin.Env
	// Columns, if set, is told the names of the columns before the first row.
	Columns func(names []string)
}

// Counts says what a statement changed.
type Counts struct {
	NodesCreated, NodesDeleted int
	EdgesCreated, EdgesDeleted int
	// PropertiesSet counts the properties written or removed.
	PropertiesSet              int
	LabelsAdded, LabelsRemoved int
}

// Run runs the statement in tx and gives each row to emit, which then owns it.
// Nodes and edges appear as store.Node and store.Edge. Run stops at emit's first
// error and returns it. After any error tx may hold a part of the statement's
// writes, and must not be committed.
func (s *Statement) Run(ctx context.Context, tx *store.Tx, options Options, emit func(row []any) error) (Counts, error) {
	plan, err := exec.NewPlan(ctx, tx, s.tree, exec.Options{
		Params: options.Params, Memory: cmp.Or(options.Memory, DefaultMemory), Env: options.Env, Retain: options.Retain,
	})
	if err != nil {
		return Counts{}, locate(err, s.text)
	}
	if options.Columns != nil {
		options.Columns(plan.Columns)
	}
	err = plan.Run(emit)
	return Counts(plan.Counts()), locate(err, s.text)
}

// Cut splits a script at its first semicolon outside strings, names and
// comments. If there is none, found is false and statement is the whole script.
func Cut(script string) (statement, rest string, found bool) { return syntax.Cut(script) }

// Words returns the language's keywords and the names of its functions and of
// the registered procedures, for completion.
func Words() []string {
	words := slices.Concat(syntax.Keywords(), exec.FunctionNames())
	for _, p := range plugin.Procedures() {
		words = append(words, p.Name)
	}
	slices.Sort(words)
	return words
}
