package promise

import (
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/kithdb/kith/plugin"
	_ "github.com/kithdb/kith/plugin/builtin"
)

func TestGoAPI(t *testing.T) {
	listed, err := exec.CommandContext(t.Context(), "go", "list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}", module+"/...").Output()
	if err != nil {
		t.Fatal(err)
	}
	exports := map[string]string{}
	for line := range strings.Lines(string(listed)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		exports[path] = file
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	var offered []string
	for path := range exports {
		if exports[path] == "" || !strings.HasPrefix(path, module) || strings.Contains(path, "/internal/") || strings.Contains(path, "/examples/") {
			continue
		}
		pkg, err := compiled.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		offered = append(offered, describe(pkg)...)
	}
	Keep(t, "testdata/go.txt", offered)
}

func TestMethodsAndTheirParameters(t *testing.T) {
	var offered []string
	offer := func(method string, params []plugin.Param) {
		offered = append(offered, method)
		for _, param := range params {
			offered = append(offered, fmt.Sprintf("%s takes %s, %v", method, param.Name, param.Kind))
		}
	}
	for _, method := range plugin.Detectors() {
		offer("detect "+method.Name, method.Params)
		for _, output := range method.Outputs {
			offered = append(offered, "detect "+method.Name+" gives "+output)
		}
	}
	for _, method := range plugin.Locals() {
		offer("local "+method.Name, method.Params)
	}
	Keep(t, "testdata/methods.txt", offered)
}

func TestOnlyBreaksRemoveLines(t *testing.T) {
	lines := func(source string) []string {
		files := token.NewFileSet()
		file, err := parser.ParseFile(files, "", "package p; "+source, 0)
		if err != nil {
			t.Fatal(err)
		}
		pkg, err := new(types.Config).Check("p", files, []*ast.File{file}, nil)
		if err != nil {
			t.Fatal(err)
		}
		return describe(pkg)
	}
	for _, c := range []struct {
		before, after string
		breaks        bool
	}{
		{"func F(a int) {}", "func F(b int) {}", false},
		{"func F(a int) {}", "func f(a int) {}", true},
		{"func F(a ...int) {}", "func F(a []int) {}", true},
		{"const C = 1", "const C = 2", true},
		{"type T struct{ A int }", "type T struct{ A, B int }", false},
		{"type T struct{ A int }", "type T struct{ A int64 }", true},
		{"type T struct{ A int }", "type T struct{ A int; B []int }", true},
		{"type I interface{ A() }", "type I interface{ A(); B() }", true},
		{"type T int; func (*T) M() {}", "type T int; func (T) M() {}", false},
		{"type T int; func (T) M() {}", "type T int; func (*T) M() {}", true},
	} {
		if gone := missing(lines(c.before), lines(c.after)); len(gone) > 0 != c.breaks {
			t.Errorf("from %q to %q: %q went", c.before, c.after, gone)
		}
	}
}
