package algo

import (
	"fmt"
	"math"
	"slices"
)

// NMI returns the normalised mutual information 2·I / (H(a) + H(b)) of two
// labellings of the same nodes: 1 when they are the same partition and 0 when
// they are independent. It favours many small communities, which AMI corrects.
// It costs O(nodes).
//
// Reference: Danon, Díaz-Guilera, Duch and Arenas 2005, doi:10.1088/1742-5468/2005/09/P09008.
func NMI(a, b []uint32) (float64, error) {
	return compareLabellings(a, b, func(t *contingency) float64 {
		return t.information() / t.meanEntropy()
	})
}

// AMI returns the adjusted mutual information
//
//	(I − E[I]) / ((H(a) + H(b))/2 − E[I])
//
// where E[I] is the mean over all labellings with the same community sizes: 1
// for the same partition and about 0 for unrelated ones. It costs O(nodes), and
// a short sum for each pair of distinct sizes.
//
// Reference: Vinh, Epps and Bailey 2010, Journal of Machine Learning Research 11.
func AMI(a, b []uint32) (float64, error) {
	return compareLabellings(a, b, func(t *contingency) float64 {
		expected := t.expectedInformation()
		return (t.information() - expected) / (t.meanEntropy() - expected)
	})
}

// ARI returns the adjusted Rand index: the number of pairs of nodes that share a
// community in both labellings, scaled so that the same partition gives 1 and
// chance gives 0. It costs O(nodes).
//
// Reference: Hubert and Arabie 1985, doi:10.1007/BF01908075.
func ARI(a, b []uint32) (float64, error) {
	return compareLabellings(a, b, func(t *contingency) float64 {
		inA, inB := pairsWithin(t.rows), pairsWithin(t.columns)
		expected := inA * inB / pairsWithin([]int{t.nodes})
		return (pairsWithin(t.cells) - expected) / ((inA+inB)/2 - expected)
	})
}

// Accuracy compares one community with a known one. Each field runs from 0 to 1.
type Accuracy struct {
	// Precision is the share of the found nodes that are in the known community,
	// and Recall the share of the known ones that were found.
	Precision, Recall float64
	// F1 is their harmonic mean.
	F1 float64
}

// AccuracyOf compares two sets of nodes, given in any order. If they share no
// node, every field is 0.
func AccuracyOf(found, known []NodeID) Accuracy {
	found = slices.Compact(slices.Sorted(slices.Values(found)))
	known = slices.Compact(slices.Sorted(slices.Values(known)))
	both := 0.0
	for _, node := range found {
		if _, ok := slices.BinarySearch(known, node); ok {
			both++
		}
	}
	if both == 0 {
		return Accuracy{}
	}
	return Accuracy{
		Precision: both / float64(len(found)),
		Recall:    both / float64(len(known)),
		F1:        2 * both / float64(len(found)+len(known)),
	}
}

// compareLabellings settles the case of equal partitions, the only one in which
// a measure's denominator can be 0.
func compareLabellings(a, b []uint32, measure func(*contingency) float64) (float64, error) {
	if len(a) != len(b) {
		return 0, fmt.Errorf("one labelling has %d nodes and the other %d", len(a), len(b))
	}
	t := newContingency(boundedLabels(a), boundedLabels(b))
	if len(t.cells) == len(t.rows) && len(t.cells) == len(t.columns) {
		return 1, nil
	}
	return measure(t), nil
}

// contingency holds the sizes, all above 0, of two partitions' communities and
// of their intersections.
type contingency struct {
	nodes                int
	rows, columns, cells []int
}

func newContingency(a, b []uint32) *contingency {
	rows, columns := labelSizes(a), labelSizes(b)
	next, offset := make([]int, len(rows)), 0
	for label, size := range rows {
		next[label] = offset
		offset += size
	}
	byRow := make([]uint32, len(b))
	for node, label := range a {
		byRow[next[label]] = b[node]
		next[label]++
	}
	var cells []int
	counts := make([]int, len(columns))
	for label, end := range next {
		row := byRow[end-rows[label] : end]
		for _, column := range row {
			counts[column]++
		}
		for _, column := range row {
			if counts[column] > 0 {
				cells = append(cells, counts[column])
				counts[column] = 0
			}
		}
	}
	empty := func(size int) bool { return size == 0 }
	return &contingency{len(a), slices.DeleteFunc(rows, empty), slices.DeleteFunc(columns, empty), cells}
}

func labelSizes(labels []uint32) []int {
	if len(labels) == 0 {
		return nil
	}
	sizes := make([]int, int(slices.Max(labels))+1)
	for _, label := range labels {
		sizes[label]++
	}
	return sizes
}

func (t *contingency) entropy(sizes []int) float64 {
	h := 0.0
	for _, size := range sizes {
		share := float64(size) / float64(t.nodes)
		h -= share * math.Log(share)
	}
	return h
}

func (t *contingency) meanEntropy() float64 { return (t.entropy(t.rows) + t.entropy(t.columns)) / 2 }

func (t *contingency) information() float64 { return max(2*t.meanEntropy()-t.entropy(t.cells), 0) }

// expectedInformation takes communities of equal size together: n nodes allow at
// most √(2n) distinct sizes.
func (t *contingency) expectedInformation() float64 {
	sum, columns := 0.0, sizeClasses(t.columns)
	for _, row := range sizeClasses(t.rows) {
		for _, column := range columns {
			sum += row.count * column.count * expectedCellInformation(row.size, column.size, float64(t.nodes))
		}
	}
	return sum
}

type sizeClass struct{ size, count float64 }

func sizeClasses(sizes []int) []sizeClass {
	var classes []sizeClass
	for _, size := range slices.Sorted(slices.Values(sizes)) {
		if len(classes) == 0 || classes[len(classes)-1].size != float64(size) {
			classes = append(classes, sizeClass{size: float64(size)})
		}
		classes[len(classes)-1].count++
	}
	return classes
}

// expectedCellInformation averages (k/n)·ln(n·k/(a·b)) over the overlap k of two
// random sets of a and b nodes. It walks the hypergeometric distribution outwards
// from its mode, so that it needs no factorials and can skip the far tails.
func expectedCellInformation(a, b, n float64) float64 {
	const negligible = 1e-20
	var sum, mass float64
	add := func(k, chance float64) {
		mass += chance
		if k > 0 {
			sum += chance * k / n * math.Log(n*k/(a*b))
		}
	}
	mode := math.Floor((a + 1) * (b + 1) / (n + 2))
	add(mode, 1)
	for k, chance := mode+1, 1.0; k <= min(a, b) && chance > negligible; k++ {
		chance *= (a - k + 1) * (b - k + 1) / (k * (n - a - b + k))
		add(k, chance)
	}
	for k, chance := mode-1, 1.0; k >= max(0, a+b-n) && chance > negligible; k-- {
		chance *= (k + 1) * (n - a - b + k + 1) / ((a - k) * (b - k))
		add(k, chance)
	}
	return sum / mass
}

func pairsWithin(sizes []int) float64 {
	pairs := 0.0
	for _, size := range sizes {
		pairs += float64(size) * float64(size-1) / 2
	}
	return pairs
}
