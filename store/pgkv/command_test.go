package pgkv_test

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kithdb/kith/internal/backendtest"
	"github.com/kithdb/kith/internal/pgtest"
	"github.com/kithdb/kith/internal/testgraph"
)

func TestCommandsWorkAndShowNoPassword(t *testing.T) {
	url, copied, password := pgtest.URL(t), pgtest.URL(t), pgtest.Shared(t).Password
	backup, dir := filepath.Join(t.TempDir(), "backup"), filepath.Join(t.TempDir(), "db")
	for _, c := range []struct {
		status int
		want   string
		args   []string
	}{
		{1, "has no graph", []string{"--db", url, "stats"}},
		{0, `"edges":78`, []string{"--db", url, "import", testgraph.Path("karate.edges"), "--json"}},
		{0, `"method":"auto"`, []string{"--db", url, "detect", "--write", "community", "--live", "--json"}},
		{0, `"edges":1`, []string{"--db", url, "add", "1", "new", "--json"}},
		{0, `"new"`, []string{"--db", url, "local", "new", "--json"}},
		{0, `{"n":35}`, []string{"--db", url, "query", "MATCH (n) RETURN count(n.community) AS n", "--json"}},
		{0, "xxxxx", []string{"--db", url, "backup", backup}},
		{0, "79 edges", []string{"--db", dir, "restore", backup}},
		{0, "79 edges", []string{"--db", copied, "restore", backup}},
		{0, `"ok":true`, []string{"--db", copied, "check", "--json"}},
		{1, "authentication failed", []string{"--db", strings.Replace(url, "@", "x@", 1), "stats"}},
		{1, "percent-encode", []string{"--db", strings.Replace(url, "@", "/@", 1), "stats"}},
		{1, "names a server", []string{"--db", strings.Replace(url, "://", ":/", 1), "stats"}},
		{1, "names a server", []string{"--db", "dbname=main password=" + password, "stats"}},
	} {
		if got := backendtest.Run(t, c.status, c.args...); !strings.Contains(got, c.want) || strings.Contains(got, password) {
			t.Errorf("kith %q: got %s, want %q and no password", c.args, got, c.want)
		}
	}
}

func TestOnlyImportersLinkPgx(t *testing.T) {
	for program, want := range map[string]bool{".": false, "./examples/circles": false, "./store/pgkv": true} {
		list := exec.CommandContext(t.Context(), "go", "list", "-deps", program)
		list.Dir = testgraph.Root()
		packages, err := list.Output()
		must(t, err)
		if got := strings.Contains(string(packages), "github.com/jackc/"); got != want {
			t.Errorf("%s links pgx: %v, want %v", program, got, want)
		}
	}
}
