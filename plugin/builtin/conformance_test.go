package builtin_test

import (
	"slices"
	"testing"

	"github.com/kithdb/kith/plugin"
	_ "github.com/kithdb/kith/plugin/builtin"
	"github.com/kithdb/kith/plugin/plugintest"
)

func TestEveryMethodIsRegistered(t *testing.T) {
	var detectors, locals []string
	for _, d := range plugin.Detectors() {
		detectors = append(detectors, d.Name)
	}
	for _, l := range plugin.Locals() {
		locals = append(locals, l.Name)
	}
	want := []string{"auto", "elp", "gclpa", "ili-lpa", "leiden", "louvain", "lpa", "lpad", "lpam", "newlcd"}
	if !slices.Equal(detectors, want) {
		t.Errorf("detect has %q, want %q", detectors, want)
	}
	if want := []string{"auto", "clauset", "lwp", "newlcd"}; !slices.Equal(locals, want) {
		t.Errorf("local has %q, want %q", locals, want)
	}
}

func TestDetectorsConform(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	for _, d := range plugin.Detectors() {
		t.Run(d.Name, func(t *testing.T) { plugintest.Detector(t, d) })
	}
}

func TestLocalsConform(t *testing.T) {
	for _, l := range plugin.Locals() {
		t.Run(l.Name, func(t *testing.T) { plugintest.Local(t, l) })
	}
}
