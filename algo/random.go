package algo

import "math/bits"

// dice is a stream of random numbers (SplitMix64). Starting one costs nothing,
// so each piece of work derives its own and no thread waits for another's draws.
type dice uint64

// diceFor returns the stream for one purpose under a seed.
func diceFor(seed, purpose uint64) dice {
	return dice(scramble(scramble(seed+golden) ^ purpose))
}

const golden = 0x9e3779b97f4a7c15

func scramble(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func (d *dice) next() uint64 {
	*d += golden
	return scramble(uint64(*d))
}

// below draws a number from 0 to n-1.
func (d *dice) below(n int) int {
	drawn, _ := bits.Mul64(d.next(), uint64(n))
	return int(drawn)
}

func (d *dice) shuffle(list []uint32) {
	for i := len(list) - 1; i > 0; i-- {
		j := d.below(i + 1)
		list[i], list[j] = list[j], list[i]
	}
}
