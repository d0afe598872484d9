package graphfile

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"go.uber.org/goleak"

	"github.com/kithdb/kith/internal/testgraph"
	"github.com/kithdb/kith/store"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m, goleak.IgnoreAnyFunction("os/signal.loop")) }

func counts(m *memory) string {
	nodes, pairs := map[string]bool{}, map[[2]string]bool{}
	for _, n := range m.nodes {
		nodes[n.Key] = true
	}
	for _, e := range m.edges {
		nodes[e.From], nodes[e.To] = true, true
		if e.From != e.To {
			pairs[[2]string{min(e.From, e.To), max(e.From, e.To)}] = true
		}
	}
	return fmt.Sprint(len(nodes), len(pairs))
}

// Each file is read by its name, and again without one, as from standard input.
func TestPublishedFiles(t *testing.T) {
	table := testgraph.Shared(t, "formats/expected.tsv")
	open := func(name string) io.Reader {
		data, err := os.ReadFile(filepath.Join(filepath.Dir(table), name))
		if err != nil {
			t.Fatal(err)
		}
		return bytes.NewReader(data)
	}
	expected, _ := io.ReadAll(open("expected.tsv"))
	for _, line := range strings.Split(strings.TrimSpace(string(expected)), "\n")[1:] {
		fields := strings.Fields(line)
		for _, name := range []string{fields[0], ""} {
			var got memory
			opts := Options{IgnoreWeights: strings.HasPrefix(fields[0], "hamrle")}
			if opts.IgnoreWeights {
				if _, err := Read(t.Context(), File{name, open(fields[0])}, &memory{}, Options{}); !strings.Contains(fmt.Sprint(err), "--ignore-weights") {
					t.Errorf("%s: negative values gave %v", fields[0], err)
				}
			}
			if fields[1] != "-" {
				opts.NodeTables = []File{{fields[1], open(fields[1])}}
			}
			_, err := Read(t.Context(), File{name, open(fields[0])}, &got, opts)
			if want := fields[2] + " " + fields[3]; err != nil || counts(&got) != want {
				t.Errorf("%s named %q: nodes and pairs = %s, %v; want %s", fields[0], name, counts(&got), err, want)
			}
		}
	}
}

func gzipped(text string) string {
	var b strings.Builder
	w := gzip.NewWriter(&b)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return b.String()
}

func TestGzip(t *testing.T) {
	whole := gzipped("1 2\n2 3\n")
	runCases(t, []readCase{
		{name: "whole", text: whole, want: "1>2 2>3"},
		{name: "two members", text: whole + gzipped("3 4\n"), want: "1>2 2>3 3>4"},
		{name: "cut short", text: whole[:len(whole)-5], wantErr: "cut short"},
		{name: "damaged", text: whole[:len(whole)-8] + "12345678", wantErr: "checksum"},
	})
}

// Shifting the file by a byte at a time puts the end of a block at every place in a
// row: inside a CRLF, a quoted field and a character.
func TestRowsAcrossBlocks(t *testing.T) {
	const row = "\"a\r\né\",b\r\n"
	const rows = blockSize/len(row) + 10
	for shift := range len(row) {
		text := "from,to" + strings.Repeat(" ", shift) + "\r\n" + strings.Repeat(row, rows) + "bad\r\n"
		var got memory
		_, err := Read(t.Context(), File{Reader: strings.NewReader(text)}, &got, Options{})
		var at *LineError
		if !errors.As(err, &at) || at.Line != 2*rows+2 {
			t.Fatalf("shift %d: error = %v, want one at line %d", shift, err, 2*rows+2)
		}
		if len(got.edges) != rows || !all(got.edges, func(e store.Edge) bool { return e.From == "a\r\né" && e.To == "b" }) {
			t.Fatalf("shift %d: read %d edges, want %d equal ones", shift, len(got.edges), rows)
		}
	}
}

func TestEncodingShowsLate(t *testing.T) {
	ascii := strings.Repeat("1 2\n", blockSize/2)
	var got memory
	report, err := Read(t.Context(), File{Reader: strings.NewReader(ascii + "Zo\xeb 1\n")}, &got, Options{})
	if err != nil || got.edges[len(got.edges)-1].From != "Zoë" || report.Encoding != westernName {
		t.Errorf("read as %s: %v", report.Encoding, err)
	}
	_, err = Read(t.Context(), File{Reader: strings.NewReader("Zoë 1\n" + ascii + "Zo\xeb 1\n")}, &memory{}, Options{})
	if want := fmt.Sprintf("line %d: %v", blockSize/2+2, errMixedEncodings); fmt.Sprint(err) != want {
		t.Errorf("error = %v, want %s", err, want)
	}
}

type endless byte

func (e endless) Read(p []byte) (int, error) {
	return copy(p, bytes.Repeat([]byte{byte(e)}, len(p))), nil
}

func TestEndlessLineIsRefused(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	_, err := Read(t.Context(), File{Reader: io.MultiReader(strings.NewReader("1 2\n"), endless('x'))}, &memory{}, Options{})
	if want := "line 2: the line is longer than 64 MiB"; fmt.Sprint(err) != want {
		t.Errorf("error = %v, want %s", err, want)
	}
}

func TestSkippedRowsAreReported(t *testing.T) {
	text := strings.Repeat("1 2\n2 3\n3\n", 20)
	report, err := Read(t.Context(), File{"f", strings.NewReader(text)}, &memory{}, Options{SkipBadRows: true})
	if err != nil || report.Skipped != 20 || len(report.SkipReports) != MaxSkipReports || !strings.HasPrefix(report.SkipReports[1].Error(), "f: line 6:") {
		t.Errorf("report = %+v, %v", report, err)
	}
}

func TestFailuresAreNeverSkipped(t *testing.T) {
	broken := errors.New("broken")
	opts := Options{SkipBadRows: true, Refusal: func(error) bool { return false }}
	rows := strings.Repeat("1 2\n", blockSize)
	if _, err := Read(t.Context(), File{Reader: io.MultiReader(strings.NewReader(rows), iotest.ErrReader(broken))}, &counter{}, opts); !errors.Is(err, broken) {
		t.Errorf("a failing reader gave %v", err)
	}
	if _, err := Read(t.Context(), File{Reader: strings.NewReader(rows)}, &counter{err: broken}, opts); !errors.Is(err, broken) {
		t.Errorf("a failing sink gave %v", err)
	}
}

func TestCancelWhileTheReaderBlocks(t *testing.T) {
	r, w := io.Pipe()
	defer func() { _ = w.Close() }()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, _ = io.WriteString(w, "1 2\n")
		cancel()
	}()
	if _, err := Read(ctx, File{Reader: r}, &memory{}, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("error = %v", err)
	}
}

// counter is a Sink that keeps nothing.
type counter struct {
	edges int
	err   error
}

func (c *counter) AddNode(store.Node) error { return c.err }
func (c *counter) AddEdge(store.Edge) error { c.edges++; return c.err }

func BenchmarkRead(b *testing.B) {
	const rows = 2_000_000
	table := func(header, row string) string {
		var text strings.Builder
		text.WriteString(header)
		for i := range rows {
			fmt.Fprintf(&text, row, i/10, i*7919%1_000_000)
		}
		return text.String()
	}
	plain := table("", "%d %d\n")
	for _, c := range [][2]string{{"edgelist", plain}, {"gzip", gzipped(plain)}, {"csv", table("source,target,weight\r\n", "%d,%d,0.25\r\n")}} {
		b.Run(c[0], func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				var sink counter
				if _, err := Read(b.Context(), File{Reader: strings.NewReader(c[1])}, &sink, Options{}); err != nil || sink.edges != rows {
					b.Fatal(sink.edges, err)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/rows, "ns/row")
		})
	}
}
