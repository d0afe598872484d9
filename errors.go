package kith

import (
	"errors"

	"github.com/kithdb/kith/plugin"
	"github.com/kithdb/kith/store"
	"github.com/kithdb/kith/store/kv"
)

// Errors on opening and restoring a database.
var (
	ErrNotExist    = kv.ErrNotExist
	ErrForeign     = kv.ErrForeign
	ErrInUse       = kv.ErrInUse
	ErrNewerFormat = store.ErrNewerFormat
	ErrBadBackup   = store.ErrBadBackup
	ErrNotEmpty    = store.ErrNotEmpty
)

// Errors from storage.
var (
	ErrCorrupt        = kv.ErrCorrupt
	ErrNoSpace        = kv.ErrNoSpace
	ErrTooLarge       = kv.ErrTooLarge
	ErrUnknownOutcome = kv.ErrUnknownOutcome
	ErrOverBudget     = store.ErrOverBudget
)

// Errors from using a DB or a Tx in a way that it does not allow.
var (
	ErrClosed       = kv.ErrClosed
	ErrReadOnly     = kv.ErrReadOnly
	ErrTxDone       = store.ErrTxDone
	ErrNestedUpdate = store.ErrNestedUpdate
	ErrBadOption    = errors.New("bad option")
)

// Errors about what a call named or was given.
var (
	ErrNodeNotFound      = store.ErrNodeNotFound
	ErrEdgeNotFound      = store.ErrEdgeNotFound
	ErrLabellingNotFound = store.ErrLabellingNotFound
	ErrCommunityNotFound = errors.New("community not found")
	ErrUnknownMethod     = plugin.ErrUnknownMethod
	ErrBadParam          = plugin.ErrBadParam
	ErrInvalid           = store.ErrInvalid
	ErrReservedName      = store.ErrReservedName
	ErrPositionLost      = store.ErrPositionLost
)
