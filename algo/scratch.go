package algo

// resized returns a slice of length n, in list's memory if that is large enough.
// Its contents are arbitrary.
func resized[S ~[]E, E any](list S, n int) S {
	if cap(list) < n {
		return make(S, n)
	}
	return list[:n]
}

// atLeast extends list to n entries if it is shorter, and keeps those it has.
func atLeast[E any](list []E, n int) []E {
	return append(list, make([]E, max(0, n-len(list)))...)
}

// refill returns the numbers 0 to n-1, in list's memory if it can.
func refill(list []uint32, n int) []uint32 {
	list = resized(list, n)
	for i := range list {
		list[i] = uint32(i)
	}
	return list
}

// identity returns the numbers 0 to n-1.
func identity(n int) []uint32 { return refill(nil, n) }

// renumber makes labels dense, in the order of their first nodes, and returns
// how many there are. Each must be below len(labels).
func renumber(labels []uint32) int {
	next, count := make([]uint32, len(labels)), uint32(0)
	for node, label := range labels {
		if next[label] == 0 {
			count++
			next[label] = count
		}
		labels[node] = next[label] - 1
	}
	return int(count)
}

// grouping lists the nodes by label.
type grouping struct {
	// start holds where each label's members begin, and ends with len(members).
	start   []uint32
	members []NodeID
}

// fill groups the nodes under dense labels, each group in rising order.
func (g *grouping) fill(labels []uint32, count int) {
	g.start, g.members = resized(g.start, count+2), resized(g.members, len(labels))
	clear(g.start)
	for _, label := range labels {
		g.start[label+2]++
	}
	for i := 2; i < len(g.start); i++ {
		g.start[i] += g.start[i-1]
	}
	for node, label := range labels {
		g.members[g.start[label+1]] = NodeID(node)
		g.start[label+1]++
	}
	g.start = g.start[:count+1]
}

// within returns the members of the labels in [from, to).
func (g *grouping) within(from, to uint32) []NodeID { return g.members[g.start[from]:g.start[to]] }

func (g *grouping) of(label uint32) []NodeID { return g.within(label, label+1) }
