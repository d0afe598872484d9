package graphfile

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/kithdb/kith/store"
)

// checker is a Sink that fails the test on what no reader may deliver.
type checker struct {
	t     *testing.T
	items int
}

func (c *checker) keys(keys ...string) error {
	if !all(keys, func(key string) bool { return key != "" && utf8.ValidString(key) }) {
		c.t.Errorf("delivered the keys %q", keys)
	}
	if c.items++; c.items > 5000 {
		return errors.New("enough")
	}
	return nil
}

func (c *checker) AddNode(node store.Node) error {
	if _, has := node.Properties["key"]; has {
		c.t.Errorf("delivered a reserved property: %v", node)
	}
	return c.keys(node.Key)
}

func (c *checker) AddEdge(edge store.Edge) error {
	if _, has := edge.Properties["weight"]; has || edge.Weight < 0 || math.IsNaN(edge.Weight) || math.IsInf(edge.Weight, 0) {
		c.t.Errorf("delivered a bad weight: %v", edge)
	}
	return c.keys(edge.From, edge.To)
}

func fuzzFormat(f *testing.F, format Format, seeds ...[]readCase) {
	for _, c := range slices.Concat(seeds...) {
		f.Add(c.text, false)
	}
	f.Fuzz(func(t *testing.T, text string, lenient bool) {
		opts := Options{Format: format, SkipBadRows: lenient, IgnoreWeights: lenient, Refusal: func(error) bool { return false }}
		_, _ = Read(t.Context(), File{Reader: strings.NewReader(text)}, &checker{t: t}, opts)
	})
}

func FuzzTable(f *testing.F) {
	fuzzFormat(f, CSV, spreadsheetCases(), headerCases, columnCases, badRowCases)
}
func FuzzGML(f *testing.F)          { fuzzFormat(f, GML, gmlCases) }
func FuzzGraphML(f *testing.F)      { fuzzFormat(f, GraphML, graphMLCases) }
func FuzzGEXF(f *testing.F)         { fuzzFormat(f, GEXF, gexfCases) }
func FuzzNodeLink(f *testing.F)     { fuzzFormat(f, JSON, nodeLinkCases) }
func FuzzPajek(f *testing.F)        { fuzzFormat(f, Pajek, pajekCases) }
func FuzzMatrixMarket(f *testing.F) { fuzzFormat(f, MatrixMarket, matrixCases) }
func FuzzMETIS(f *testing.F)        { fuzzFormat(f, METIS, metisCases) }

func FuzzDetect(f *testing.F) {
	fuzzFormat(f, "", badRowCases, metisCases, pajekCases[:1], gmlCases[:1], []readCase{{text: gzipped("1 2")}})
}

func FuzzNodeTable(f *testing.F) {
	for _, c := range nodeTableCases {
		f.Add(c.nodes)
	}
	f.Fuzz(func(t *testing.T, text string) {
		opts := Options{NodeTables: []File{{Reader: strings.NewReader(text)}}, SkipBadRows: true}
		_, _ = Read(t.Context(), File{Reader: strings.NewReader("a b\nb 1\n")}, &checker{t: t}, opts)
	})
}

// Whatever the text of keys, names and values, every format gives it back.
func FuzzRoundTrip(f *testing.F) {
	f.Add("=1", "type", "1,5")
	f.Add("#a", "x:int", "[1]")
	f.Fuzz(func(t *testing.T, key, name, value string) {
		if key == "" || name == "" || name == "key" || name == "weight" || len(key) > 100 || !all([]string{key, name, value}, utf8.ValidString) {
			t.Skip()
		}
		g := &memory{
			nodes: []store.Node{{Key: key, Labels: []string{name}, Properties: map[string]any{name: value}}},
			edges: []store.Edge{{From: key, To: key, Type: name, Weight: 2, Properties: map[string]any{name: value}}},
		}
		for _, format := range Writable {
			if back := roundTrip(t, g, format); !reflect.DeepEqual(back, g) {
				t.Errorf("%s gave back %q, want %q", format, back, g)
			}
		}
	})
}
