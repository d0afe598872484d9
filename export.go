package kith

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/kithdb/kith/internal/graphfile"
)

// exportSettings is what the options of Export add up to.
type exportSettings struct {
	nodes     io.Writer
	limited   bool
	labelling string
	community int64
}

// ExportReport says what Export wrote.
type ExportReport struct {
	Format string
	Nodes  int
	Edges  int64
	// NodesLeftOut is set if the format holds only edges, and without [NodeTableTo]
	// the nodes' labels, their properties or nodes without an edge were lost.
	NodesLeftOut bool
}

// NodeTableTo has Export also write a table of the nodes, with their labels and
// properties, to w. It is TSV if the format is, and otherwise CSV.
func NodeTableTo(w io.Writer) Option {
	return checkedOption("NodeTableTo", callExport, w != nil, "a writer", func(s *settings) { s.export.nodes = w })
}

// OnlyCommunity limits Export to the members of a community, and the edges among them.
func OnlyCommunity(labelling string, community int64) Option {
	return option("OnlyCommunity", callExport, func(s *settings) {
		s.export.limited, s.export.labelling, s.export.community = true, labelling, community
	})
}

// Export streams one snapshot of the graph to w, with labellings as properties,
// in a form that [DB.Import] reads back. CSV and TSV hold only the edges: see
// [NodeTableTo].
func (db *DB) Export(ctx context.Context, w io.Writer, options ...Option) (*ExportReport, error) {
	return read(ctx, db, func(tx *Tx) (*ExportReport, error) { return tx.Export(w, options...) })
}

// Export is [DB.Export] within the transaction.
func (tx *Tx) Export(w io.Writer, options ...Option) (*ExportReport, error) {
	s, err := gather(callExport, "Export", options)
	if err != nil {
		return nil, err
	}
	name := cmp.Or(s.file.Format, graphfile.FormatOfName(s.file.name), graphfile.CSV)
	format, err := graphfile.ParseFormat(string(name), graphfile.Writable)
	if err != nil {
		return nil, fmt.Errorf("%w: Export: %w", ErrBadOption, err)
	}
	g, err := tx.exported(s.export)
	if err != nil {
		return nil, err
	}
	opts := graphfile.WriteOptions{Format: format, Raw: s.file.Raw}
	if err := graphfile.Write(w, g, opts); err != nil {
		return nil, err
	}
	report := &ExportReport{Format: string(format)}
	if s.export.nodes != nil {
		err = graphfile.WriteNodes(s.export.nodes, g, opts)
	} else if format == graphfile.CSV || format == graphfile.TSV {
		err = g.EachNode(func(node Node) error {
			report.NodesLeftOut = report.NodesLeftOut || len(node.Labels) > 0 || len(node.Properties) > 0
			return nil
		})
		report.NodesLeftOut = report.NodesLeftOut || g.ends.count < g.nodes
	}
	if err != nil {
		return nil, err
	}
	report.Nodes, report.Edges = g.nodes, g.edges
	return report, nil
}
