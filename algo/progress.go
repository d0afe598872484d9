package algo

// meter reports progress within one stretch of a method's work.
type meter struct {
	report   func(done float64)
	from, to float64
}

func meterFor(run Run) meter { return meter{report: run.Progress, to: 1} }

func (m meter) scale(share float64) float64 { return min(m.from+share*(m.to-m.from), m.to) }

// at reports that a share of the stretch is done.
func (m meter) at(share float64) {
	if m.report != nil {
		m.report(m.scale(share))
	}
}

// take gives up the next share of what is left of the stretch. A loop of unknown
// length takes the same share in each round.
func (m *meter) take(share float64) meter {
	taken := meter{m.report, m.from, m.scale(share)}
	m.from = taken.to
	return taken
}
