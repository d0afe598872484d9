package badgerkv_test

import (
	"path/filepath"
	"testing"

	"github.com/kithdb/kith/store/badgerkv"
	"github.com/kithdb/kith/store/kv/kvtest"
)

func newDir(t *testing.T) string { return filepath.Join(t.TempDir(), "db") }

func TestConformance(t *testing.T) {
	kvtest.Run(t, kvtest.Backend{Open: badgerkv.Open, Location: newDir})
}

func TestConformanceInMemory(t *testing.T) {
	kvtest.Run(t, kvtest.Backend{Open: badgerkv.OpenInMemory, Location: newDir, Volatile: true})
}
