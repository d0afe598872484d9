package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/safetext"
)

func init() { register(changesCommand) }

func changesCommand() *cli.Command {
	return &cli.Command{
		Name: "changes", Category: groupCommunities, Usage: "list what commits have done to the labellings",
		Description: examples("Prints the moves and the births, merges, splits and ends of communities, in commit order.",
			"kith changes --after 120 --json", "kith --db postgres://localhost/graphs changes --follow"),
		Flags: []cli.Flag{
			&cli.Uint64Flag{Name: "after", DefaultText: "the last 10", Usage: "resume after `POSITION`"},
			switchFlag("follow", "wait for further commits; only PostgreSQL lets others write meanwhile"),
		},
		Action: action(0, 0, func(s *session) error { return s.withDB(reads, s.listChanges) }),
	}
}

func (s *session) listChanges(db *kith.DB) error {
	const recent = 10
	var last uint64
	err := db.View(s.ctx, func(tx *kith.Tx) error {
		last = tx.Position()
		return nil
	})
	if err != nil {
		return err
	}
	after := s.Uint64("after")
	if !s.IsSet("after") {
		after = last - min(last, recent)
	}
	changes, err := db.Changes(s.ctx, after)
	for ; errors.Is(err, kith.ErrPositionLost) && !s.IsSet("after") && after < last; changes, err = db.Changes(s.ctx, after) {
		after++
	}
	for i := 0; err == nil && i < len(changes); i++ {
		after, err = changes[i].Position, s.printPosition(changes[i])
	}
	if err == nil && len(changes) == 0 && !s.json() && !s.Bool("follow") {
		s.printf("No labelling has changed since position %d.\n", after)
	}
	if err != nil || !s.Bool("follow") {
		return err
	}
	for change, err := range db.Watch(s.ctx, after) {
		if errors.Is(err, context.Canceled) {
			break
		}
		if err == nil {
			err = s.printPosition(change)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *session) printPosition(change kith.Change) error {
	if s.json() {
		return errors.Join(s.printJSON(newChangeJSON(change)), s.out.Flush())
	}
	s.printf("Position %d\n", change.Position)
	s.printChange(newChangeJSON(change))
	return s.out.Flush()
}

type changeJSON struct {
	Position uint64      `json:"position,omitempty"`
	Moves    []moveJSON  `json:"moves"`
	Events   []eventJSON `json:"events"`
	// Reset names the labellings that were written afresh, dropped or made stale.
	Reset []string `json:"reset,omitempty"`
}

// moveJSON has a null community for a new or a deleted node.
type moveJSON struct {
	Labelling string `json:"labelling"`
	Node      string `json:"node"`
	From      *int64 `json:"from"`
	To        *int64 `json:"to"`
}

type eventJSON struct {
	Labelling string         `json:"labelling"`
	Kind      kith.EventKind `json:"kind"`
	Community int64          `json:"community"`
	Other     int64          `json:"other,omitempty"`
}

func newChangeJSON(changes ...kith.Change) changeJSON {
	orNull := func(id int64) *int64 {
		if id == 0 {
			return nil
		}
		return &id
	}
	out := changeJSON{Moves: []moveJSON{}, Events: []eventJSON{}}
	for _, change := range changes {
		out.Position = max(out.Position, change.Position)
		for _, l := range change.Labellings {
			if l.Reset {
				out.Reset = append(out.Reset, l.Labelling)
			}
			for _, move := range l.Moves {
				out.Moves = append(out.Moves, moveJSON{l.Labelling, move.Node, orNull(move.From), orNull(move.To)})
			}
			for _, event := range l.Events {
				out.Events = append(out.Events, eventJSON{l.Labelling, event.Kind, event.Community, event.Other})
			}
		}
	}
	return out
}

func (s *session) printChange(change changeJSON) {
	const shown = 20
	line := func(labelling, text string) { s.printf("  %s\n", safetext.Terminal(labelling+": "+text)) }
	for _, name := range change.Reset {
		line(name, "written afresh, dropped or now stale; see kith stats")
	}
	for _, event := range change.Events[:min(shown, len(change.Events))] {
		line(event.Labelling, event.String())
	}
	for _, move := range change.Moves[:min(shown, len(change.Moves))] {
		line(move.Labelling, move.String())
	}
	if rest := max(len(change.Events)-shown, 0) + max(len(change.Moves)-shown, 0); rest > 0 {
		s.printf("  and %s; --json lists them all\n", count(rest, "more change"))
	}
}

func (m moveJSON) String() string {
	switch {
	case m.From == nil:
		return fmt.Sprintf("%s joined %d", m.Node, *m.To)
	case m.To == nil:
		return fmt.Sprintf("%s left %d", m.Node, *m.From)
	}
	return fmt.Sprintf("%s moved from %d to %d", m.Node, *m.From, *m.To)
}

func (e eventJSON) String() string {
	switch e.Kind {
	case kith.Born:
		return fmt.Sprintf("%d was born", e.Community)
	case kith.Split:
		return fmt.Sprintf("%d split from %d", e.Community, e.Other)
	case kith.Merged:
		return fmt.Sprintf("%d merged into %d", e.Community, e.Other)
	}
	return fmt.Sprintf("%d ended", e.Community)
}
