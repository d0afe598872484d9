package kith

import (
	"io"
	"unicode"

	"golang.org/x/text/encoding"

	"github.com/kithdb/kith/internal/graphfile"
)

// importSettings is what the options of Import add up to. Export shares the
// format, the name and Raw.
type importSettings struct {
	graphfile.Options
	name     string
	dryRun   bool
	directed bool
}

// Format names a file's format. Import takes edgelist, csv, tsv, gml, graphml,
// gexf, pajek, mtx, metis and json, and recognises them by itself. Export takes
// csv, which is its default, tsv, graphml, gexf and json.
func Format(name string) Option {
	return option("Format", callImport|callExport, func(s *settings) { s.file.Format = graphfile.Format(name) })
}

// FileName gives the name of the file, whose extension helps to choose the
// format. For Import, whose errors also carry it, and for Export.
func FileName(name string) Option {
	return option("FileName", callImport|callExport, func(s *settings) { s.file.name = name })
}

// Raw turns off the apostrophe that keeps a cell such as =1+1 from becoming a
// formula: Export does not add it, and Import does not remove it.
func Raw() Option {
	return option("Raw", callImport|callExport, func(s *settings) { s.file.Raw = true })
}

// NodeTable adds a table with a row for each node: its key, labels and
// properties. The name is for errors. For Import, which takes any number.
func NodeTable(name string, r io.Reader) Option {
	return checkedOption("NodeTable", callImport, r != nil, "a reader", func(s *settings) {
		s.file.NodeTables = append(s.file.NodeTables, graphfile.File{Name: name, Reader: r})
	})
}

// SourceColumn picks the column where edges start, by its name or its number
// from 1. For Import.
func SourceColumn(column string) Option {
	return option("SourceColumn", callImport, func(s *settings) { s.file.Source = column })
}

// TargetColumn picks the column where edges end. For Import.
func TargetColumn(column string) Option {
	return option("TargetColumn", callImport, func(s *settings) { s.file.Target = column })
}

// WeightColumn picks the column or attribute of the edges' weights. For Import.
func WeightColumn(column string) Option {
	return option("WeightColumn", callImport, func(s *settings) { s.file.Weight = column })
}

// TypeColumn picks the column or attribute of the edges' types. For Import.
func TypeColumn(column string) Option {
	return option("TypeColumn", callImport, func(s *settings) { s.file.TypeColumn = column })
}

// KeyColumn picks the column of a node table that holds the keys. For Import.
func KeyColumn(column string) Option {
	return option("KeyColumn", callImport, func(s *settings) { s.file.Key = column })
}

// Header says whether a table of edges has a header. For Import.
func Header(present bool) Option {
	return option("Header", callImport, func(s *settings) {
		if s.file.Header = graphfile.WithoutHeader; present {
			s.file.Header = graphfile.WithHeader
		}
	})
}

// Delimiter gives the character between a table's columns. A space stands for any
// run of spaces and tabs. For Import.
func Delimiter(delimiter rune) Option {
	valid := delimiter > 0 && delimiter < unicode.MaxASCII
	return checkedOption("Delimiter", callImport, valid, "an ASCII character", func(s *settings) { s.file.Delimiter = byte(delimiter) })
}

// DecimalMark says whether numbers have a decimal point or a decimal comma. For
// Import.
func DecimalMark(mark rune) Option {
	return checkedOption("DecimalMark", callImport, mark == '.' || mark == ',', "'.' or ','", func(s *settings) { s.file.Decimal = byte(mark) })
}

// Encoding gives the encoding of files without a byte order mark, such as
// charmap.Windows1251. For Import, which recognises UTF-8, UTF-16 and Windows-1252.
func Encoding(enc encoding.Encoding) Option {
	return option("Encoding", callImport, func(s *settings) { s.file.Encoding = enc })
}

// IgnoreWeights counts every row as an edge of weight 1. For Import.
func IgnoreWeights() Option {
	return option("IgnoreWeights", callImport, func(s *settings) { s.file.IgnoreWeights = true })
}

// Directed keeps a→b and b→a apart even if the file says that it is undirected.
// For Import.
func Directed() Option {
	return option("Directed", callImport, func(s *settings) { s.file.directed = true })
}

// SkipBadRows leaves out and reports the rows that would make Import fail.
func SkipBadRows() Option {
	return option("SkipBadRows", callImport, func(s *settings) { s.file.SkipBadRows = true })
}

// DryRun has Import read and report, but store nothing.
func DryRun() Option { return option("DryRun", callImport, func(s *settings) { s.file.dryRun = true }) }
