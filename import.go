package kith

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/kithdb/kith/internal/graphfile"
)

// ImportReport says how a file was understood, and what it held.
type ImportReport struct {
	// Loaded counts the file's nodes and edges, whether or not they were new.
	Loaded
	// Format is a name that [Format] takes, and Encoding that of the text.
	Format, Encoding string
	Gzipped          bool
	// Delimiter names what separates a table's columns, such as "comma", and is
	// empty for other formats. Header says whether the table has one.
	Delimiter string
	Header    bool
	// Undirected says that a–b and b–a were taken for the same edge, because of
	// the option or because the file says so of all its edges.
	Undirected bool
	// Columns has the columns or attributes of the edges, and NodeColumns those
	// of the nodes.
	Columns, NodeColumns []Column
	// Warnings tell of guesses, and of what was left out.
	Warnings []string
	// Skipped counts the rows that [SkipBadRows] let pass, and SkipReasons gives
	// the faults of the first ten.
	Skipped     int64
	SkipReasons []error
}

// Column is a column or an attribute of a file, and what it was taken for.
type Column struct {
	Name string
	// Role is "source", "target", "weight", "type", "direction", "key", "labels",
	// "property" or "ignored".
	Role string
}

// ImportFile is [DB.Import] from the file at path.
func (db *DB) ImportFile(ctx context.Context, path string, options ...Option) (*ImportReport, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return db.Import(ctx, file, append([]Option{FileName(path)}, options...)...)
}

// Import stores all of a graph file, or nothing, as [DB.Load] does. The file may
// be gzipped, and its format, encoding and columns are recognised. Where they
// are ambiguous, the error names the command line's flag that settles it; each
// has its Option. r may be nil if there is a [NodeTable].
//
// If ctx is cancelled, Import returns without waiting for a read that blocks.
func (db *DB) Import(ctx context.Context, r io.Reader, options ...Option) (*ImportReport, error) {
	s, err := gather(callImport, "Import", options)
	if err != nil {
		return nil, err
	}
	opts, err := s.readOptions(r)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrBadOption, err)
	}
	var report graphfile.Report
	loaded, err := db.load(ctx, s, s.file.dryRun, func(loader *Loader) (err error) {
		opts.Progress = byteProgress(s.stage("reading"), r)
		report, err = graphfile.Read(ctx, graphfile.File{Name: s.file.name, Reader: r}, loader, opts)
		s.undirected = s.undirected || report.Undirected && !s.file.directed
		return err
	})
	if err != nil {
		return nil, err
	}
	return &ImportReport{
		Loaded: loaded, Format: string(report.Format), Encoding: report.Encoding, Gzipped: report.Gzipped, Undirected: s.undirected,
		Delimiter: report.Delimiter, Header: report.Header, Columns: columnsOf(report.Columns), NodeColumns: columnsOf(report.NodeColumns),
		Warnings: report.Warnings, Skipped: report.Skipped, SkipReasons: report.SkipReports,
	}, nil
}

func (s *settings) readOptions(r io.Reader) (graphfile.Options, error) {
	opts := s.file.Options
	if r == nil && len(opts.NodeTables) == 0 {
		return opts, errors.New("there is neither a file nor a node table to import")
	}
	if s.undirected && s.file.directed {
		return opts, errors.New("--directed and --undirected contradict each other")
	}
	opts.EdgeType = s.edgeType
	opts.Refusal = func(err error) bool { return errors.Is(err, ErrInvalid) || errors.Is(err, ErrReservedName) }
	err := opts.Validate()
	return opts, err
}

// byteProgress reports bytes read as a share of r's size, if that is known.
func byteProgress(report func(done float64), r io.Reader) func(int64) {
	var size int64
	switch r := r.(type) {
	case interface{ Stat() (fs.FileInfo, error) }:
		if info, err := r.Stat(); err == nil && info.Mode().IsRegular() {
			size = info.Size()
		}
	case interface{ Len() int }:
		size = int64(r.Len())
	}
	if report == nil || size == 0 {
		return nil
	}
	return func(read int64) { report(min(1, float64(read)/float64(size))) }
}

func columnsOf(found []graphfile.Column) []Column {
	columns := make([]Column, len(found))
	for i, c := range found {
		columns[i] = Column(c)
	}
	return columns
}
