package pgkv_test

import (
	"testing"

	"go.uber.org/goleak"

	"github.com/kithdb/kith/internal/pgtest"
	"github.com/kithdb/kith/store/kv/kvtest"
	"github.com/kithdb/kith/store/pgkv"
)

func TestMain(m *testing.M) {
	goleak.VerifyTestMain(m)
}

func TestConformance(t *testing.T) {
	kvtest.Run(t, kvtest.Backend{Open: pgkv.Open, Location: func(t *testing.T) string { return pgtest.URL(t) }})
}
