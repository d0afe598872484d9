package live

import "github.com/kithdb/kith/internal/detect"

// overlapCounter lists overlaps in the order in which they first occur.
type overlapCounter struct {
	list     []detect.Overlap
	position map[[2]uint32]int
}

// add counts nodes that are in both a community and a group, and returns the
// position of that overlap in the list.
func (o *overlapCounter) add(community, group uint32, nodes int) int {
	if o.position == nil {
		o.position = map[[2]uint32]int{}
	}
	at, ok := o.position[[2]uint32{community, group}]
	if !ok {
		at, o.position[[2]uint32{community, group}] = len(o.list), len(o.list)
		o.list = append(o.list, detect.Overlap{Old: community, New: group})
	}
	o.list[at].Count += nodes
	return at
}
