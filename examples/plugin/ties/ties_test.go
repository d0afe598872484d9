package ties

import (
	"testing"

	"github.com/kithdb/kith/plugin"
	"github.com/kithdb/kith/plugin/plugintest"
)

func TestConformance(t *testing.T) {
	method, err := plugin.LookupDetector("ties")
	if err != nil {
		t.Fatal(err)
	}
	plugintest.Detector(t, method)
}
