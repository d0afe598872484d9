// Package pgkv keeps a kith database in PostgreSQL, where many processes can
// share it:
//
//	db, err := kith.Open("postgres://app@db1,db2/main?graph=friends", kith.Backend(pgkv.Open))
//
// A graph is one table of keys and values. Readers get snapshots, and writers
// take turns by locking one row.
package pgkv

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/kithdb/kith/store/kv"
)

var _ kv.Opener = Open

// Open opens the store at a postgres:// or postgresql:// URL, and creates its
// table unless the options forbid that. The URL may name several hosts, of which
// the primary is used. Beside the parameters that pgx and pgxpool know, it takes:
//
//	graph=NAME      the graph, kept in the table kith_NAME; "default" if absent
//	reads=replica   take snapshots on a standby among the hosts, if one is up
//
// A snapshot on a standby may lack other processes' latest commits, but none
// that this store has made or seen.
func Open(ctx context.Context, location string, o kv.Options) (kv.Store, error) {
	s, err := open(ctx, location, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", Redact(location), err)
	}
	return s, nil
}

func open(ctx context.Context, location string, o kv.Options) (kv.Store, error) {
	c, err := parseLocation(location)
	if err != nil {
		return nil, err
	}
	s, err := newStore(c, o)
	if err != nil {
		return nil, err
	}
	err = s.verify(ctx, o.Verify)
	if hasCode(err, undefinedTable) && !o.ReadOnly && !o.MustExist {
		var created bool
		if created, err = s.create(ctx); err == nil && !created {
			err = s.verify(ctx, o.Verify)
		}
	}
	if hasCode(err, undefinedTable) {
		err = fmt.Errorf("%w: the server has no graph %q", kv.ErrNotExist, c.graph)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// verify checks that the table is there and ours, and then asks the caller.
func (s *store) verify(ctx context.Context, verify func(context.Context, kv.Reader) error) error {
	r, err := s.Snapshot(ctx)
	if hasCode(err, undefinedColumn, undefinedFunction, wrongObjectType) {
		return s.foreign()
	}
	if err != nil {
		return err
	}
	defer r.Release()
	if verify == nil {
		return nil
	}
	return verify(ctx, r)
}

func (s *store) foreign() error {
	return fmt.Errorf("%w: the table %s holds something else", kv.ErrForeign, s.sql.table)
}

// create makes the table, unless another process gets there first.
func (s *store) create(ctx context.Context) (created bool, err error) {
	err = pgx.BeginFunc(ctx, s.writer, func(tx pgx.Tx) error {
		if _, err := tx.Exec(ctx, s.sql.create); err != nil {
			return err
		}
		_, err := tx.Exec(ctx, s.sql.upsert, [][]byte{turnKey}, [][]byte{encodeTurn(0)})
		return err
	})
	if hasCode(err, duplicateTable, duplicateObject, uniqueViolation) {
		return false, nil
	}
	if err != nil {
		return false, fmt.Errorf("create the table %s: %w", s.sql.table, translate(err))
	}
	_, _ = s.writer.Exec(ctx, s.sql.tune) // only PostgreSQL itself has these options
	return true, nil
}
