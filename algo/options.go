package algo

import (
	"fmt"
	"math"
)

// setting returns value, or fallback if value is 0, and refuses one that is not
// between 0 and most.
func setting[N int | float64](name string, value, fallback, most N) (N, error) {
	if value == 0 {
		return fallback, nil
	}
	if value < 0 || value > most || math.IsNaN(float64(value)) {
		return 0, fmt.Errorf("%s must be above 0 and at most %v, not %v", name, most, value)
	}
	return value, nil
}

const (
	defaultSweeps  = 500
	mostSweeps     = 1_000_000
	mostResolution = 1e9
)

func sweepsSetting(value int) (int, error) {
	return setting("sweeps", value, defaultSweeps, mostSweeps)
}

func resolutionSetting(value float64) (float64, error) {
	return setting("resolution", value, 1, mostResolution)
}
