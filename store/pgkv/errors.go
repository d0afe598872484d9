package pgkv

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/kithdb/kith/store/kv"
)

// SQLSTATE codes.
const (
	uniqueViolation     = "23505"
	readOnlyTransaction = "25006"
	completionUnknown   = "40003"
	undefinedColumn     = "42703"
	duplicateObject     = "42710"
	wrongObjectType     = "42809"
	undefinedFunction   = "42883"
	undefinedTable      = "42P01"
	duplicateTable      = "42P07"
	diskFull            = "53100"
	dataCorrupted       = "XX001"
	indexCorrupted      = "XX002"

	connectionExceptionClass = "08"
)

func hasCode(err error, codes ...string) bool {
	server, ok := errors.AsType[*pgconn.PgError](err)
	return ok && slices.Contains(codes, server.Code)
}

// translate adds the seam's error to the server's, where there is one.
func translate(err error) error {
	var ours error
	switch {
	case hasCode(err, undefinedTable):
		ours = kv.ErrNotExist
	case hasCode(err, readOnlyTransaction):
		ours = kv.ErrReadOnly
	case hasCode(err, diskFull):
		ours = kv.ErrNoSpace
	case hasCode(err, dataCorrupted, indexCorrupted):
		ours = kv.ErrCorrupt
	default:
		return err
	}
	return fmt.Errorf("%w: %w", ours, err)
}

// connectError puts on one line what pgx lists for each attempt to connect.
type connectError struct{ error }

func (e connectError) Unwrap() error { return e.error }

func (e connectError) Error() string {
	what, attempts, several := strings.Cut(e.error.Error(), "\n")
	if !several {
		return what
	}
	var causes []string
	for line := range strings.Lines(attempts) {
		if cause := strings.TrimSpace(line); !slices.Contains(causes, cause) {
			causes = append(causes, cause)
		}
	}
	// A refusal of TLS is not the cause if pgx went on without it.
	refusedTLS := func(cause string) bool { return strings.HasSuffix(cause, "server refused TLS connection") }
	if others := slices.DeleteFunc(slices.Clone(causes), refusedTLS); len(others) > 0 && hasAnswer(e.error) {
		causes = others
	}
	return what + " " + strings.Join(causes, "; ")
}

// hasAnswer reports whether a server was reached and gave an error of its own.
func hasAnswer(err error) bool {
	_, ok := errors.AsType[*pgconn.PgError](err)
	return ok
}

// wasRefused reports whether the server said that it rolled back. A connection
// that breaks, or that the server ends, says nothing of the kind.
func wasRefused(err error) bool {
	server, ok := errors.AsType[*pgconn.PgError](err)
	return ok && server.SeverityUnlocalized != "FATAL" && server.SeverityUnlocalized != "PANIC" &&
		server.Code != completionUnknown && !strings.HasPrefix(server.Code, connectionExceptionClass)
}
