package paged

import (
	"errors"
	"fmt"

	"github.com/kithdb/kith/store/kv"
)

// Errors that the store passes on to its users.
var (
	ErrTxDone       = errors.New("transaction has ended: use a Tx only inside its View or Update")
	ErrNestedUpdate = errors.New("an Update was started inside another: use the outer one's Tx")
	ErrReadOnlyTx   = fmt.Errorf("%w in a View: use Update", kv.ErrReadOnly)
)

var errStopScan = errors.New("scan stopped")

// Corrupt returns an error that wraps kv.ErrCorrupt.
func Corrupt(format string, args ...any) error {
	return fmt.Errorf("%w: %s", kv.ErrCorrupt, fmt.Sprintf(format, args...))
}
