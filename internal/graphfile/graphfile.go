// Package graphfile reads and writes graph files. It knows no database: Read
// delivers to a Sink, and the writers take a Graph.
package graphfile

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/encoding"

	"github.com/kithdb/kith/internal/suggest"
	"github.com/kithdb/kith/store"
)

// Limits on what a file holds, beside the store's own.
const (
	// MaxLineLength is the most bytes in a line or row of a line-based format.
	MaxLineLength = 64 << 20
	// MaxColumns is the most columns in a table.
	MaxColumns = 1 << 16
	// MaxNesting is how deep elements, lists and objects may nest.
	MaxNesting = 256
	// MaxSkipReports is how many skipped rows a Report quotes.
	MaxSkipReports = 10
)

// Format names a file format.
type Format string

// The formats.
const (
	EdgeList     Format = "edgelist"
	CSV          Format = "csv"
	TSV          Format = "tsv"
	GML          Format = "gml"
	GraphML      Format = "graphml"
	GEXF         Format = "gexf"
	Pajek        Format = "pajek"
	MatrixMarket Format = "mtx"
	METIS        Format = "metis"
	JSON         Format = "json"
)

// Readable lists the formats that Read takes.
var Readable = []Format{EdgeList, CSV, TSV, GML, GraphML, GEXF, Pajek, MatrixMarket, METIS, JSON}

// ParseFormat finds name, in any letter case, among the given formats.
func ParseFormat(name string, among []Format) (Format, error) {
	if format := Format(strings.ToLower(name)); slices.Contains(among, format) {
		return format, nil
	}
	names := make([]string, len(among))
	for i, format := range among {
		names[i] = string(format)
	}
	return "", fmt.Errorf("unknown format %q%s; the formats are %s", name, suggest.Hint(name, names), strings.Join(names, ", "))
}

// Sink receives a file's nodes and edges. Strings may be parts of large blocks,
// so it should clone those that it keeps.
type Sink interface {
	AddNode(store.Node) error
	AddEdge(store.Edge) error
}

// File is an input, plain or gzipped. Its name, which may be empty, helps to
// recognise the format and appears in errors.
type File struct {
	Name   string
	Reader io.Reader
}

// Header says whether an edge table starts with the names of its columns.
type Header int

// The choices of Header.
const (
	DetectHeader Header = iota
	WithHeader
	WithoutHeader
)

// Options settle what Read would otherwise work out. The zero value is ready.
type Options struct {
	Format     Format
	NodeTables []File
	Encoding   encoding.Encoding

	// Columns, each by name or by number from 1. Weight and TypeColumn also name
	// attributes in formats that have those.
	Source, Target, Weight, TypeColumn, Key string

	Header    Header
	Delimiter byte // a space stands for any run of spaces and tabs
	Decimal   byte // '.' or ','
	Raw       bool // keep the apostrophe that guards a formula

	EdgeType      string // for edges to which the file gives none
	IgnoreWeights bool
	SkipBadRows   bool

	// Refusal tells an error by which the sink refuses one row from one that must
	// end the reading, such as a full disk. If it is nil, all are refusals.
	Refusal func(error) bool

	// Progress is called now and then, from Read's goroutine, with the number of
	// bytes taken from the main file.
	Progress func(bytes int64)
}

// Column is a column or attribute, and what it was taken for.
type Column struct {
	Name, Role string
}

// The roles of a Column.
const (
	roleSource    = "source"
	roleTarget    = "target"
	roleWeight    = "weight"
	roleType      = "type"
	roleKey       = "key"
	roleLabels    = "labels"
	roleProperty  = "property"
	roleDirection = "direction"
	roleIgnored   = "ignored"
)

// Report says how the files were understood.
type Report struct {
	Format      Format
	Encoding    string
	Gzipped     bool
	Delimiter   string // of an edge table
	Header      bool
	Undirected  bool // the file has edges, and says of each that it has no direction
	Columns     []Column
	NodeColumns []Column
	Warnings    []string // guesses, and what was left out
	Skipped     int64
	SkipReports []error // for the first MaxSkipReports skipped rows
}

// LineError is a fault at a known line.
type LineError struct {
	Line int
	Err  error
}

func (e *LineError) Error() string { return fmt.Sprintf("line %d: %v", e.Line, e.Err) }
func (e *LineError) Unwrap() error { return e.Err }

func errorAt(line int, format string, args ...any) error {
	return &LineError{line, fmt.Errorf(format, args...)}
}

func inFile(name string, err error) error {
	if name == "" || err == nil {
		return err
	}
	return fmt.Errorf("%s: %w", name, err)
}

// excerpt quotes the start of a file's text for a message.
func excerpt(s string) string {
	const most = 60
	if len(s) > most {
		return fmt.Sprintf("%q...", strings.ToValidUTF8(s[:most], ""))
	}
	return fmt.Sprintf("%q", s)
}
