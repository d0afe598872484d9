package syntax

import "fmt"

// Error is a fault at one place in a statement.
type Error struct {
	Pos     Pos
	Message string
	// Cause is set if the fault arose while the statement ran.
	Cause error
}

func (e *Error) Error() string { return e.Message }

func (e *Error) Unwrap() error { return e.Cause }

// Errorf returns an Error at a place.
func Errorf(at Pos, format string, args ...any) *Error {
	return &Error{Pos: at, Message: fmt.Sprintf(format, args...)}
}

// lacking names the parts of Cypher that the language does not have, by the
// token at which the parser meets them.
var lacking = map[string]string{
	"UNION":            "UNION is not supported",
	"FOREACH":          "FOREACH is not supported: use UNWIND",
	"LOAD":             "LOAD CSV is not supported: import the file, or pass its rows as a parameter",
	"USE":              "USE is not supported",
	"USING":            "USING hints are not supported",
	"PROFILE":          "PROFILE is not supported: use EXPLAIN",
	"SHOW":             "SHOW is not supported: use CALL kith.procedures() or CALL community.labellings()",
	"DROP":             "DROP is not supported",
	"INDEX":            "INDEX is not supported: keys, labels and labellings are always indexed",
	"CONSTRAINT":       "CONSTRAINT is not supported: keys are always unique",
	"START":            "START is not supported: use MATCH",
	"INSERT":           "INSERT is not supported: use CREATE",
	"FINISH":           "FINISH is not supported",
	"FILTER":           "FILTER is not supported: use WITH * WHERE",
	"LET":              "LET is not supported: use WITH",
	"NODETACH":         "NODETACH is not supported: DELETE alone means the same",
	"OFFSET":           "OFFSET is not supported: use SKIP",
	"GROUP":            "GROUP BY is not supported: the columns beside an aggregate are the groups",
	"SHORTEST":         "SHORTEST paths are not supported",
	"SHORTESTPATH":     "shortestPath is not supported",
	"ALLSHORTESTPATHS": "allShortestPaths is not supported",
	"BEGIN":            "BEGIN is not supported: each statement is a transaction",
	"COMMIT":           "COMMIT is not supported: each statement is a transaction",
	"ROLLBACK":         "ROLLBACK is not supported: each statement is a transaction",
	"!=":               "!= is not supported: use <>",
	"||":               "|| is not supported: use +",
	"::":               "type predicates are not supported",
	"|":                labelExpressions,
	"&":                labelExpressions,
	"!":                labelExpressions,
}

const labelExpressions = "label expressions are not supported: combine tests such as n:Label with AND, OR and NOT in WHERE"
