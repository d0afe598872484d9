package algo

import (
	"context"
	"math"
	"slices"
)

// Floats that are not negative sort as their bits do. Going by those a byte at a
// time takes linear time and, unlike the standard sort, can be cancelled.

// nthSmallest returns the value that would be at index n if values were sorted.
func nthSmallest(ctx context.Context, values []float64, n int) (float64, error) {
	var known, mask uint64
	for shift := 56; shift >= 0; shift -= 8 {
		var counts [256]int
		for piece := range slices.Chunk(values, 1<<20) {
			if err := ctx.Err(); err != nil {
				return 0, err
			}
			for _, value := range piece {
				if b := math.Float64bits(value); b&mask == known {
					counts[byte(b>>shift)]++
				}
			}
		}
		digit := 0
		for ; n >= counts[digit]; digit++ {
			n -= counts[digit]
		}
		known, mask = known|uint64(digit)<<shift, mask|0xff<<shift
	}
	return math.Float64frombits(known), nil
}

// fallingOrder returns the indexes of values from the largest to the smallest,
// compared in single precision. Equal values keep their order.
func fallingOrder(ctx context.Context, values []float64) ([]uint32, error) {
	keys, sorted := make([]uint64, len(values)), make([]uint64, len(values))
	for i, value := range values {
		keys[i] = uint64(^math.Float32bits(float32(value)))<<32 | uint64(i)
	}
	for shift := 32; shift < 64; shift += 8 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		var next [257]int
		for _, key := range keys {
			next[int(byte(key>>shift))+1]++
		}
		for digit := range 256 {
			next[digit+1] += next[digit]
		}
		for _, key := range keys {
			sorted[next[byte(key>>shift)]] = key
			next[byte(key>>shift)]++
		}
		keys, sorted = sorted, keys
	}
	order := make([]uint32, len(keys))
	for i, key := range keys {
		order[i] = uint32(key)
	}
	return order, nil
}
