package store

import (
	"errors"
	"fmt"

	"github.com/kithdb/kith/internal/paged"
	"github.com/kithdb/kith/store/kv"
)

// Errors on opening and restoring. Package kv has those of the backend.
var (
	ErrNewerFormat = kv.ErrNewerFormat
	ErrBadBackup   = paged.ErrBadBackup
	ErrNotEmpty    = errors.New("database is not empty")
)

// Errors on using a transaction.
var (
	ErrTxDone       = paged.ErrTxDone
	ErrNestedUpdate = paged.ErrNestedUpdate
)

// Errors on reading and changing the graph.
var (
	ErrNodeNotFound      = errors.New("node not found")
	ErrEdgeNotFound      = errors.New("edge not found")
	ErrLabellingNotFound = errors.New("labelling not found")
	ErrInvalid           = errors.New("invalid")
	ErrReservedName      = errors.New("name is taken")
	ErrPositionLost      = errors.New("position is not in the change feed")
)

var errUpdateTooLarge = fmt.Errorf("%w, so nothing was written: commit fewer changes at a time, or use the bulk path (Load, Import, kith import)", kv.ErrTooLarge)
