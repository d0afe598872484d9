package pgkv

import (
	"bytes"
	"encoding/binary"
	"fmt"

	"github.com/kithdb/kith/store/kv"
)

const (
	beginSnapshot = "BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY"

	// A writer's statements must see the commit that it waited for, which a
	// snapshot taken before the wait would not.
	beginWriter = "BEGIN ISOLATION LEVEL READ COMMITTED"

	// configure applies those of the settings that the server has.
	configure = `SELECT set_config(wanted.name, wanted.value, false)
		FROM unnest($1::text[], $2::text[]) AS wanted (name, value)
		WHERE current_setting(wanted.name, true) IS NOT NULL`
)

// sessionSettings are set on every connection.
var sessionSettings = map[string]string{
	// Every statement here is best served by the primary key, but a table that
	// was just loaded has no statistics to tell the planner so.
	"enable_seqscan":    "off",
	"enable_bitmapscan": "off",
	"plan_cache_mode":   "force_generic_plan",
	"jit":               "off",

	// A writer whose machine vanishes loses its turn within a minute.
	"tcp_keepalives_idle":     "30",
	"tcp_keepalives_interval": "10",
	"tcp_keepalives_count":    "3",
}

// statements is the SQL for one graph.
type statements struct {
	table          string
	create, tune   string
	lock           string
	get, getMany   string
	scan           string
	upsert, remove string
}

// statementsFor needs a name that matches graphName.
func statementsFor(graph string) statements {
	t := "kith_" + graph
	return statements{
		table:  t,
		create: "CREATE TABLE " + t + " (key bytea PRIMARY KEY, value bytea NOT NULL)",
		// Keep pages in their rows and uncompressed, with room to rewrite them in place.
		tune:    "ALTER TABLE " + t + " ALTER value SET STORAGE EXTERNAL, SET (toast_tuple_target = 8160, fillfactor = 90)",
		lock:    "SELECT value FROM " + t + " WHERE key = $1::bytea FOR UPDATE",
		get:     "SELECT value FROM " + t + " WHERE key = $1::bytea",
		getMany: "SELECT key, value FROM " + t + " WHERE key = ANY ($1::bytea[])",
		scan:    "SELECT key, value FROM " + t + " WHERE key >= $1::bytea AND key < $2::bytea ORDER BY key LIMIT $3",
		upsert: "INSERT INTO " + t + " (key, value) SELECT * FROM unnest($1::bytea[], $2::bytea[])" +
			" ON CONFLICT (key) DO UPDATE SET value = excluded.value",
		remove: "DELETE FROM " + t + " WHERE key = ANY ($1::bytea[])",
	}
}

// The row with the empty key, which the seam does not allow, is the one that
// writers lock. Its value is turnMagic, the layout in one byte, and the number of
// commits so far.
var turnKey = []byte{}

const (
	turnMagic     = "kith"
	layoutVersion = 1
)

func encodeTurn(commits uint64) []byte {
	return binary.BigEndian.AppendUint64(append([]byte(turnMagic), layoutVersion), commits)
}

func (s *store) decodeTurn(value []byte) (commits uint64, err error) {
	rest, ours := bytes.CutPrefix(value, []byte(turnMagic))
	switch {
	case ours && len(rest) > 0 && rest[0] > layoutVersion:
		return 0, fmt.Errorf("%w: its table has layout %d, and this version reads layout %d",
			kv.ErrNewerFormat, rest[0], layoutVersion)
	case !ours || len(rest) != 9 || rest[0] != layoutVersion:
		return 0, s.foreign()
	}
	return binary.BigEndian.Uint64(rest[1:]), nil
}
