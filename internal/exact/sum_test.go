package exact

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestLargeTermsLeaveSmallOnesIntact(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	sum := Of(0.25)
	terms := make([]float64, 10_000)
	for i := range terms {
		terms[i] = random.Float64() * math.Pow(10, float64(random.IntN(14)))
		sum.Add(terms[i])
	}
	for _, i := range random.Perm(len(terms)) {
		sum.Add(-terms[i])
	}
	// The total peaks near 1e15 and is held to 32 digits, over 20,000 steps.
	if math.Abs(sum.Value()-0.25) > 1e-13 {
		t.Errorf("got %v, want 0.25", sum.Value())
	}
	if sum.Add(-1); sum.Value() != 0 {
		t.Errorf("a total below zero reads as %v", sum.Value())
	}
}
