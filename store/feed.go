package store

import (
	"bytes"
	"context"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/kithdb/kith/internal/paged"
	"github.com/kithdb/kith/store/kv"
)

// The feed keeps the last feedEntries entries, or fewer if they take more than
// feedBytes, and always the newest.
const (
	feedEntries = 10_000
	feedBytes   = 4 << 20
	// feedSlack is how many entries gather before they are dropped together.
	feedSlack = 64
	feedPart  = 256 << 10
	// pollInterval is how often a watcher looks for other processes' commits.
	pollInterval = 100 * time.Millisecond
)

// Change is what one commit did to the labellings.
type Change struct {
	// Position numbers the commits that changed a labelling, from 1, with no
	// gaps. It is 0 for a commit that changed none.
	Position   uint64            `msgpack:"-"`
	Labellings []LabellingChange `msgpack:"l"`
}

// LabellingChange is what one commit did to one labelling.
type LabellingChange struct {
	Labelling string `msgpack:"n"`
	// Reset is set when the labelling was written afresh, was dropped or went
	// stale. Moves are not listed then: read it again.
	Reset  bool    `msgpack:"r"`
	Moves  []Move  `msgpack:"m"`
	Events []Event `msgpack:"e"`
}

// Move is a node's change of community. From is 0 for a new node, and To for a
// deleted one.
type Move struct {
	Node string `msgpack:"k"`
	From int64  `msgpack:"f"`
	To   int64  `msgpack:"t"`
}

// EventKind says what happened to a community.
type EventKind string

// The kinds of Event.
const (
	// Born is a new community.
	Born EventKind = "born"
	// Split is a new community whose members came mostly from Other.
	Split EventKind = "split"
	// Merged is the end of a community whose members went mostly to Other.
	Merged EventKind = "merged"
	// Ended is the end of a community whose members were deleted or scattered.
	Ended EventKind = "ended"
)

// Event is the beginning or the end of a community.
type Event struct {
	Kind      EventKind `msgpack:"k"`
	Community int64     `msgpack:"c"`
	Other     int64     `msgpack:"o"`
}

// feedBounds says that the feed holds the positions after Dropped, up to Last.
type feedBounds struct {
	Dropped uint64 `msgpack:"d"`
	Last    uint64 `msgpack:"l"`
	Bytes   int    `msgpack:"b"`
}

// announce adds to what the commit will put in the feed.
func (tx *Tx) announce(change LabellingChange) {
	i := slices.IndexFunc(tx.report.Labellings, func(c LabellingChange) bool { return c.Labelling == change.Labelling })
	switch {
	case i < 0:
		tx.report.Labellings = append(tx.report.Labellings, change)
	case change.Reset:
		tx.report.Labellings[i] = change
	case !tx.report.Labellings[i].Reset:
		earlier := &tx.report.Labellings[i]
		earlier.Moves, earlier.Events = append(earlier.Moves, change.Moves...), append(earlier.Events, change.Events...)
	}
}

// OnCommit has notify called after a successful commit, before Update returns.
func (tx *Tx) OnCommit(notify func(Change)) { tx.afterCommit = append(tx.afterCommit, notify) }

// Position returns the position of the last Change that the Tx sees.
func (tx *Tx) Position() uint64 { return tx.root.Feed.Last }

func (tx *Tx) appendToFeed() {
	if len(tx.report.Labellings) == 0 {
		return
	}
	var buf bytes.Buffer
	encoder := msgpack.NewEncoder(&buf)
	encoder.UseCompactInts(true)
	encoder.SetOmitEmpty(true)
	tx.Fail(encoder.Encode(tx.report))
	feed := &tx.root.Feed
	feed.Last++
	feed.Bytes += buf.Len()
	tx.report.Position = feed.Last
	for part, rest := uint32(0), buf.Bytes(); len(rest) > 0; part++ {
		size := min(len(rest), feedPart)
		tx.pages.Put(feedKey(feed.Last, part), rest[:size:size])
		rest = rest[size:]
	}
	if feed.Last-feed.Dropped >= feedEntries+feedSlack || feed.Bytes > feedBytes+feedPart {
		tx.trimFeed()
	}
}

func (tx *Tx) trimFeed() {
	feed := &tx.root.Feed
	over := func() bool { return feed.Last-feed.Dropped > feedEntries || feed.Bytes > feedBytes }
	for over() && feed.Dropped+1 < feed.Last && tx.Err() == nil {
		end := min(feed.Dropped+1+feedSlack, feed.Last)
		var pages []paged.Page
		tx.Fail(tx.pages.Scan(feedKey(feed.Dropped+1, 0), feedKey(end, 0), func(page paged.Page) error {
			pages = append(pages, page)
			return nil
		}))
		if len(pages) == 0 {
			feed.Dropped = end - 1
		}
		for _, page := range pages {
			if page.Key.Part == 0 && !over() {
				return
			}
			tx.pages.Put(page.Key, nil)
			feed.Dropped, feed.Bytes = page.Key.Page, feed.Bytes-len(page.Bytes)
		}
	}
}

// restartFeed empties the feed, which then goes on after a position.
func (tx *Tx) restartFeed(position uint64) {
	tx.pages.Clear(spaceFeed)
	tx.root.Feed = feedBounds{Dropped: position, Last: position}
}

// ChangesAfter returns the changes after a position, oldest first. It fails
// with ErrPositionLost if some of them are no longer kept.
func (tx *Tx) ChangesAfter(position uint64) ([]Change, error) {
	feed := tx.root.Feed
	if position < feed.Dropped || position > feed.Last {
		return nil, fmt.Errorf("%w: asked to resume after %d, and it can from %d to %d: read the labellings again",
			ErrPositionLost, position, feed.Dropped, feed.Last)
	}
	if err := tx.Err(); err != nil || position == feed.Last {
		return nil, err
	}
	var encoded [][]byte
	err := tx.pages.Scan(feedKey(position+1, 0), feedKey(feed.Last+1, 0), func(page paged.Page) error {
		if page.Key.Page != position+uint64(len(encoded)) {
			encoded = append(encoded, nil)
		}
		encoded[len(encoded)-1] = append(encoded[len(encoded)-1], page.Bytes...)
		return nil
	})
	if err != nil {
		return nil, err
	}
	if uint64(len(encoded)) != feed.Last-position {
		return nil, paged.Corrupt("the change feed has a gap")
	}
	changes := make([]Change, len(encoded))
	for i := range changes {
		changes[i].Position = position + 1 + uint64(i)
		if err := paged.Unmarshal(encoded[i], &changes[i]); err != nil {
			return nil, paged.Corrupt("change %d: %v", changes[i].Position, err)
		}
	}
	return changes, nil
}

// Watch yields the changes after a position, and then each later one as it is
// committed, by any process. It ends by yielding an error: the context's,
// [kv.ErrClosed], ErrPositionLost or a failure to read.
func (s *Store) Watch(ctx context.Context, position uint64) iter.Seq2[Change, error] {
	return func(yield func(Change, error) bool) {
		for position := position; ; {
			committed := s.pages.Committed()
			var changes []Change
			err := s.View(ctx, func(tx *Tx) (err error) {
				changes, err = tx.ChangesAfter(position)
				return err
			})
			for _, change := range changes {
				if position = change.Position; !yield(change, nil) {
					return
				}
			}
			if err == nil {
				err = s.await(ctx, committed)
			}
			if err != nil {
				yield(Change{}, err)
				return
			}
		}
	}
}

func (s *Store) await(ctx context.Context, committed <-chan struct{}) error {
	var poll <-chan time.Time
	if s.pages.Remote() {
		poll = time.After(pollInterval)
	}
	select {
	case <-committed:
	case <-poll:
	case <-s.pages.Closed():
		return kv.ErrClosed
	case <-ctx.Done():
	}
	return ctx.Err()
}
