package plugin

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"sync"
)

// Run checks the arguments, calls Call and checks each row before yield gets it.
// A panic or a malformed row becomes an error that wraps ErrFaulty. An error from
// yield is returned as it is, whatever Call does with it.
func (p Procedure) Run(ctx context.Context, env Env, args []any, yield func(row ...any) error) (err error) {
	rows := rowGate{columns: p.Columns, yield: yield}
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: panic%s: %v", ErrFaulty, panicSite(), cause)
		}
		fault, stop := rows.close()
		if fault != nil {
			err = fault
		}
		if stop != nil {
			err = stop
		} else if err != nil {
			err = fmt.Errorf("%s: %w", p.Name, err)
		}
	}()
	parsed, err := p.parseArgs(args)
	if err != nil {
		return err
	}
	return p.Call(ctx, env, parsed, rows.pass)
}

var errCallEnded = errors.New("the procedure's call has ended")

// rowGate passes well-formed rows on, one at a time, until the first error.
type rowGate struct {
	columns []Column
	yield   func(row ...any) error

	mu          sync.Mutex
	fault, stop error
	closed      bool
}

func (g *rowGate) pass(row ...any) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	switch {
	case g.closed:
		return errCallEnded
	case g.fault != nil:
		return g.fault
	case g.stop != nil:
		return g.stop
	}
	if g.fault = checkRow(g.columns, row); g.fault != nil {
		return g.fault
	}
	g.stop = g.yield(row...)
	return g.stop
}

func (g *rowGate) close() (fault, stop error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.closed = true
	return g.fault, g.stop
}

func checkRow(columns []Column, row []any) error {
	if len(row) != len(columns) {
		return fmt.Errorf("%w: a row of %d values for %d columns", ErrFaulty, len(row), len(columns))
	}
	for i, column := range columns {
		if !column.Type.admits(reflect.ValueOf(row[i])) {
			return fmt.Errorf("%w: a %T in the column %s, whose type is %s", ErrFaulty, row[i], column.Name, column.Type)
		}
	}
	return nil
}
