package live

// queue is first in, first out, and holds each id once.
type queue struct {
	order []uint32
	holds map[uint32]struct{}
}

func (q *queue) push(ids ...uint32) {
	if q.holds == nil {
		q.holds = map[uint32]struct{}{}
	}
	for _, id := range ids {
		if !q.has(id) {
			q.holds[id] = struct{}{}
			q.order = append(q.order, id)
		}
	}
}

func (q *queue) has(id uint32) bool {
	_, ok := q.holds[id]
	return ok
}

func (q *queue) pop() (uint32, bool) {
	if len(q.order) == 0 {
		return 0, false
	}
	id := q.order[0]
	q.order = q.order[1:]
	delete(q.holds, id)
	return id, true
}

func (q *queue) waiting() []uint32 { return q.order }
