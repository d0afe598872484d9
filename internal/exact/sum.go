// Package exact keeps running totals that do not drift.
package exact

// Sum is a running total held as two floats, about 32 digits in all, so that
// adding and later removing a large term leaves the small ones intact.
type Sum struct {
	High float64 `msgpack:"h"`
	Low  float64 `msgpack:"l"`
}

// Of returns the Sum that holds x.
func Of(x float64) Sum { return Sum{High: x} }

// Add adds x, by Knuth's two-sum.
func (s *Sum) Add(x float64) {
	sum := s.High + x
	carried := sum - s.High
	low := s.Low + ((s.High - (sum - carried)) + (x - carried))
	s.High = sum + low
	s.Low = low - (s.High - sum)
}

// Value returns the total. Every total here is a sum of weights, so rounding
// below zero is cut off.
func (s Sum) Value() float64 { return max(s.High, 0) }
