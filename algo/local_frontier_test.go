package algo

import (
	"math/rand/v2"
	"testing"
)

// Small whole numbers make many ties, and prices in eighths hit their crossings.
func TestFrontierAgreesWithAScan(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var f frontier
	for _, slots := range []int{3 * mostScanned, 40, 2 * mostScanned} {
		f.reset()
		offers, nodes := make([]offer, 0, slots), random.Perm(slots)
		for len(offers) < slots {
			s := min(random.IntN(2*len(offers)+1), len(offers))
			o := offer{gain: float64(random.IntN(9)), cost: float64(random.IntN(30) - 3)}
			if random.IntN(3) == 0 {
				o = noOffer
			}
			if s == len(offers) {
				offers = append(offers, o)
			}
			offers[s] = o
			if f.put(slot(s), NodeID(nodes[s]), o); random.IntN(10) > 0 {
				continue
			}
			price, want := float64(random.IntN(16))/8, noSlot
			worth := func(s slot) float64 { return offers[s].gain - price*offers[s].cost }
			for s := range slot(len(offers)) {
				if offers[s] != noOffer && (want == noSlot || worth(s) > worth(want) || worth(s) == worth(want) && nodes[s] < nodes[want]) {
					want = s
				}
			}
			got, _ := f.best(price)
			// At a crossing, the tournament may keep either of two equal offers.
			if got != want && (got == noSlot || want == noSlot || worth(got) != worth(want) || offers[got] == offers[want]) {
				t.Fatalf("%d slots at price %v: got slot %d, want %d", len(offers), price, got, want)
			}
		}
	}
}
