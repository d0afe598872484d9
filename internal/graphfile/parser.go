package graphfile

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kithdb/kith/store"
)

// maxWarnings keeps a report readable whatever the file holds.
const maxWarnings = 20

// parser is what the readers of all formats share: the options, the report and
// the way out to the delivering goroutine. Its methods that emit return an error
// only when reading is to stop.
type parser struct {
	ctx     context.Context
	opts    Options
	report  Report
	pending batch
	emitted bool
	// undirected is what the file says of the edges that are being emitted.
	undirected  bool
	sawDirected bool
	full        chan batch
	spare       chan []item
}

func newParser(ctx context.Context, opts Options) *parser {
	return &parser{ctx: ctx, opts: opts, full: make(chan batch, batchesAhead), spare: make(chan []item, batchesAhead+2)}
}

func (p *parser) parse(file File) error {
	if file.Reader == nil {
		p.report.Format = CSV
		return p.readNodeTables(nil)
	}
	readRest, edges, err := p.prepare(file)
	if err != nil {
		return inFile(file.Name, err)
	}
	if err := p.readNodeTables(edges); err != nil {
		return err
	}
	if err := p.within(file.Name, readRest); err != nil {
		return err
	}
	if !p.emitted {
		p.warn("the file holds no nodes and no edges")
	}
	return nil
}

// prepare looks at the start of the file. For an edge table it also returns the
// layout, against which node tables are understood.
func (p *parser) prepare(file File) (readRest func() error, edges *edgeTable, err error) {
	in, err := p.open(file)
	if err != nil {
		return nil, nil, err
	}
	format := p.opts.Format
	if format == "" {
		if format, err = detect(file.Name, in); err != nil {
			return nil, nil, err
		}
	}
	p.report.Format, p.report.Gzipped = format, in.gzipped
	read, found := readers[format]
	if !found {
		if edges, err = p.newEdgeTable(in); err != nil {
			return nil, nil, err
		}
		read = func(*parser, *input) error { return edges.read() }
	}
	return func() error {
		err := read(p, in)
		p.report.Encoding = in.encodingName()
		return err
	}, edges, nil
}

// readers has every format that is not a table.
var readers = map[Format]func(*parser, *input) error{
	GML: readGML, GraphML: readGraphML, GEXF: readGEXF, JSON: readNodeLink,
	Pajek: readPajek, MatrixMarket: readMatrixMarket, METIS: readMETIS,
}

// within runs read, with its items and its error attributed to the named file.
func (p *parser) within(name string, read func() error) error {
	p.pending.file = name
	err := read()
	// Rows before a fatal error go out first: the earliest fault is the one to report.
	if stopped := p.flush(); stopped != nil {
		return stopped
	}
	return inFile(name, err)
}

// draft returns the next item, blank. Filling it in place saves tables, the hot
// path, from copying each edge several times.
func (p *parser) draft(line int) *item {
	items := slices.Grow(p.pending.items, 1)
	p.pending.items = items[:len(items)+1]
	it := &p.pending.items[len(items)]
	*it = item{line: line}
	return it
}

// emit sends the draft on its way.
func (p *parser) emit() error {
	if len(p.pending.items) < batchSize {
		return nil
	}
	return p.flush()
}

func (p *parser) flush() error {
	if len(p.pending.items) == 0 {
		return nil
	}
	p.emitted = true
	select {
	case p.full <- p.pending:
	case <-p.ctx.Done():
	}
	select {
	case p.pending.items = <-p.spare:
	default:
		p.pending.items = nil
	}
	return p.ctx.Err()
}

func (p *parser) recycle(b batch) {
	select {
	case p.spare <- b.items[:0]:
	default:
	}
}

// bad emits a fault of one row, which the user may have asked to skip.
func (p *parser) bad(line int, err error) error {
	p.draft(line).fault = err
	return p.emit()
}

func (p *parser) node(line int, node store.Node) error {
	if value, has := node.Properties["key"]; has && value == any(node.Key) {
		delete(node.Properties, "key")
	}
	p.rename(node.Properties, "key")
	p.draft(line).node = &node
	return p.emit()
}

func (p *parser) edge(line int, edge store.Edge) error {
	it := p.draft(line)
	it.edge = edge
	return p.emitEdge(it)
}

// emitEdge checks and completes the edge of the draft, and emits it.
func (p *parser) emitEdge(it *item) error {
	edge := &it.edge
	if valid := edge.Weight >= 0 && edge.Weight <= math.MaxFloat64; !valid && it.fault == nil {
		it.fault = fmt.Errorf("edge %s -> %s has weight %v, but a weight is finite and not negative; "+
			"--ignore-weights counts every edge as 1", excerpt(edge.From), excerpt(edge.To), edge.Weight)
	}
	if it.fault == nil {
		p.sawDirected = p.sawDirected || !p.undirected
		p.report.Undirected = !p.sawDirected
	}
	if edge.Type == "" {
		edge.Type = p.opts.EdgeType
	}
	if edge.Properties != nil {
		p.rename(edge.Properties, "weight")
	}
	return p.emit()
}

// rename moves a property out of a name that the store keeps for itself.
func (p *parser) rename(properties map[string]any, reserved string) {
	value, has := properties[reserved]
	if !has {
		return
	}
	name := reserved
	for taken := true; taken; _, taken = properties[name] {
		name += "_"
	}
	delete(properties, reserved)
	properties[name] = value
	p.warn("the property %q is stored as %q, since its name is reserved", reserved, name)
}

// weight reads a number in the plain notation that programs write.
func (p *parser) weight(text string) (float64, error) {
	if p.opts.IgnoreWeights {
		return 1, nil
	}
	weight, err := notation{mark: p.opts.Decimal, forced: p.opts.Decimal != 0}.float(text)
	return weight, weightError(text, err)
}

func weightError(text string, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, errNotNumber):
		return fmt.Errorf("weight %s %w; --ignore-weights counts every edge as 1", excerpt(text), err)
	}
	return fmt.Errorf("weight %s %w", excerpt(text), err)
}

func (p *parser) warn(format string, args ...any) {
	if len(p.report.Warnings) >= maxWarnings {
		return
	}
	if warning := fmt.Sprintf(format, args...); !slices.Contains(p.report.Warnings, warning) {
		p.report.Warnings = append(p.report.Warnings, warning)
	}
}
