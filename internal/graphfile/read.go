package graphfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"

	"github.com/kithdb/kith/store"
)

const (
	batchSize    = 2048
	batchesAhead = 4
)

// item is an edge, unless node or fault is set.
type item struct {
	edge  store.Edge
	node  *store.Node
	fault error
	line  int
}

// batch is a run of items from one file.
type batch struct {
	file  string
	items []item
}

// Read parses the node tables and file, and delivers them to sink in that order,
// from the calling goroutine. file.Reader may be nil if there are node tables.
//
// Parsing runs ahead on a goroutine of its own. Read waits for that to end
// unless ctx is cancelled, since it may be stuck in a read.
func Read(ctx context.Context, file File, sink Sink, opts Options) (Report, error) {
	if err := opts.Validate(); err != nil {
		return Report{}, err
	}
	parsing, stop := context.WithCancel(ctx)
	defer stop()
	p := newParser(parsing, opts)
	var taken atomic.Int64
	if file.Reader != nil {
		file.Reader = &countingReader{file.Reader, &taken}
	}
	var parseErr error
	go func() {
		defer close(p.full)
		parseErr = p.parse(file)
	}()

	d := delivery{sink: sink, skip: opts.SkipBadRows, refusal: opts.Refusal}
	var err error
	for {
		select {
		case <-ctx.Done():
			return Report{}, ctx.Err()
		case b, more := <-p.full:
			if !more {
				p.report.Skipped, p.report.SkipReports = d.skipped, d.reports
				if err == nil {
					err = parseErr
				}
				return p.report, err
			}
			if err != nil {
				continue
			}
			if err = d.deliver(b); err != nil {
				stop()
			} else if opts.Progress != nil {
				opts.Progress(taken.Load())
			}
			p.recycle(b)
		}
	}
}

// Validate refuses options that make no sense, and puts the format in lower case.
func (o *Options) Validate() error {
	if o.Format != "" {
		format, err := ParseFormat(string(o.Format), Readable)
		if err != nil {
			return err
		}
		o.Format = format
	}
	switch {
	case o.Decimal != 0 && o.Decimal != '.' && o.Decimal != ',':
		return fmt.Errorf("the decimal mark is a point or a comma, not %q", o.Decimal)
	case o.Delimiter == '"' || o.Delimiter == '\n' || o.Delimiter == '\r' || o.Delimiter > '~':
		return fmt.Errorf("%q cannot be a delimiter", o.Delimiter)
	case o.IgnoreWeights && o.Weight != "":
		return errors.New("--weight and --ignore-weights contradict each other")
	}
	return nil
}

// delivery feeds a sink and keeps count of the rows that were skipped.
type delivery struct {
	sink    Sink
	skip    bool
	refusal func(error) bool
	skipped int64
	reports []error
}

func (d *delivery) deliver(b batch) error {
	for i := range b.items {
		it := &b.items[i]
		err := it.fault
		switch {
		case err != nil:
		case it.node != nil:
			err = d.sink.AddNode(*it.node)
		default:
			err = d.sink.AddEdge(it.edge)
		}
		if err == nil {
			continue
		}
		if it.fault == nil && d.refusal != nil && !d.refusal(err) {
			return err
		}
		err = inFile(b.file, &LineError{it.line, err})
		if !d.skip {
			return err
		}
		if d.skipped++; d.skipped <= MaxSkipReports {
			d.reports = append(d.reports, err)
		}
	}
	return nil
}

type countingReader struct {
	r     io.Reader
	count *atomic.Int64
}

func (c *countingReader) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	c.count.Add(int64(n))
	return n, err
}
