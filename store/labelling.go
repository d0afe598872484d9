package store

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/kithdb/kith/internal/labels"
	"github.com/kithdb/kith/internal/property"
	"github.com/kithdb/kith/internal/suggest"
)

// Labelling describes a named partition of the nodes.
type Labelling struct {
	Name   string
	Method string
	Params map[string]any
	View   View
	Seed   uint64
	// Properties lists the node properties that it provides, Name first.
	Properties  []string
	Communities int
	// Modularity is that of the graph as the labelling last saw it.
	Modularity float64
	// Resolution is the one last used, or 0 if the method has none.
	Resolution float64
	// Live is set if commits keep it right, and Pending if they have repair left.
	Live, Pending bool
	// Stale is set once the graph has changed without it.
	Stale bool
}

// Community sums up one community of a labelling.
type Community struct {
	ID   int64
	Size int
	// Volume is the sum of the members' degrees, and Internal the weight of the
	// pairs and loops among them.
	Volume, Internal float64
	// Conductance is the weight that leaves, over the smaller of the volume and
	// the rest of the graph's.
	Conductance float64
}

func (tx *Tx) index(meta *labels.Meta) *labels.Index { return labels.Open(tx.pages, meta) }

func (tx *Tx) findLabelling(name string) int {
	return slices.IndexFunc(tx.root.Labellings, func(m *labels.Meta) bool { return m.Name == name })
}

// provider returns the labelling that provides a property, and which one it is.
func (tx *Tx) provider(name string) (*labels.Meta, int) {
	for _, meta := range tx.root.Labellings {
		if index := meta.Provides(name); index >= 0 {
			return meta, index
		}
	}
	return nil, 0
}

// HasLabelling reports whether there is a labelling of that name.
func (tx *Tx) HasLabelling(name string) bool { return tx.findLabelling(name) >= 0 }

// Index returns a labelling's storage, up to date with the Tx's changes.
func (tx *Tx) Index(name string) (*labels.Index, error) {
	tx.updateLabellings()
	if i := tx.findLabelling(name); i >= 0 {
		return tx.index(tx.root.Labellings[i]), tx.Err()
	}
	if err := tx.Err(); err != nil {
		return nil, err
	}
	var known []string
	for _, meta := range tx.root.Labellings {
		known = append(known, meta.Name)
	}
	hint := suggest.Hint(name, known)
	if hint == "" && len(known) > 0 {
		hint = " (there is " + strings.Join(known, ", ") + ")"
	}
	return nil, fmt.Errorf("%w: %q%s", ErrLabellingNotFound, name, hint)
}

// Labellings describes every labelling, in order of name.
func (tx *Tx) Labellings() ([]Labelling, error) {
	tx.updateLabellings()
	var all []Labelling
	for _, meta := range tx.root.Labellings {
		params, err := property.Decode(meta.Params)
		if err != nil {
			return nil, errMalformedRecord
		}
		all = append(all, Labelling{
			Name: meta.Name, Method: meta.Method, Params: params, Seed: meta.Seed,
			View:       View{slices.Clone(meta.Types), meta.Unweighted},
			Properties: meta.PropertyNames(), Communities: meta.Communities, Modularity: meta.Modularity(),
			Resolution: meta.Resolution, Live: meta.Live, Pending: meta.Pending(), Stale: meta.Stale,
		})
	}
	return all, tx.Err()
}

// Members yields the members of a community in order of id: none, if there is
// no such community or labelling.
func (tx *Tx) Members(labelling string, community int64) iter.Seq[NodeID] {
	return func(yield func(NodeID) bool) {
		if index, err := tx.Index(labelling); err == nil && community > 0 && community <= math.MaxUint32 {
			index.Members(uint32(community), 0)(yield)
		}
	}
}

// Communities returns a labelling's communities, largest first.
func (tx *Tx) Communities(labelling string) ([]Community, error) {
	index, err := tx.Index(labelling)
	if err != nil {
		return nil, err
	}
	var all []Community
	index.EachCommunity(func(id uint32, c labels.Community) {
		volume, internal := c.Volume.Value(), c.Internal.Value()
		all = append(all, Community{int64(id), c.Size, volume, internal, c.Conductance(index.Volume.Value())})
	})
	slices.SortStableFunc(all, func(a, b Community) int { return cmp.Compare(b.Size, a.Size) })
	return all, tx.Err()
}

// CheckLabelling refuses a labelling that would hide a key, an ordinary
// property or a property of another labelling.
func (tx *Tx) CheckLabelling(meta *labels.Meta) error {
	if err := checkText("labelling name", meta.Name, MaxNameLength); err != nil {
		return err
	}
	if len(meta.Outputs) > labels.MaxOutputs {
		return fmt.Errorf("%w method: it has %d outputs, and a labelling holds %d", ErrInvalid, len(meta.Outputs), labels.MaxOutputs)
	}
	for _, name := range meta.PropertyNames() {
		by := ""
		if other, _ := tx.provider(name); other != nil && other.Name != meta.Name {
			by = fmt.Sprintf("the labelling %q", other.Name)
		} else if count := tx.nameCount(classProperty, name); count > 0 {
			by = fmt.Sprintf("an ordinary property of %d nodes", count)
		} else if name == keyProperty {
			by = "the nodes' own keys"
		}
		if by != "" {
			return fmt.Errorf("labelling %q: the %w: %q is used by %s", meta.Name, ErrReservedName, name, by)
		}
	}
	return tx.Err()
}

// WriteLabelling stores a labelling in place of any of its name. It was
// computed on the snapshot seen, which may be this Tx or an earlier one; fill
// writes it as it was there, given the labelling that it replaces or nil. It is
// then brought up to date, or marked stale.
func (tx *Tx) WriteLabelling(meta *labels.Meta, seen *Tx, fill func(fresh, old *labels.Index)) error {
	if err := tx.checkWritable(); err != nil {
		return err
	}
	tx.updateLabellings()
	if err := tx.CheckLabelling(meta); err != nil {
		return err
	}
	changes, err := tx.changesSince(seen)
	if err != nil {
		return err
	}
	meta.Owner = tx.pages.NewOwner()
	if i := tx.findLabelling(meta.Name); i >= 0 {
		old := tx.root.Labellings[i]
		meta.LastID, tx.root.Labellings[i] = old.LastID, meta
		fill(tx.index(meta), tx.index(old))
		tx.pages.DropOwner(old.Owner)
	} else {
		meta.LastID = uint32(tx.nameCount(classDropped, meta.Name))
		tx.countName(classDropped, meta.Name, -int64(meta.LastID))
		tx.root.Labellings = append(tx.root.Labellings, meta)
		slices.SortFunc(tx.root.Labellings, func(a, b *labels.Meta) int { return cmp.Compare(a.Name, b.Name) })
		fill(tx.index(meta), nil)
	}
	if changes.Some {
		tx.tell(meta, changes)
	}
	tx.report.Labellings = slices.DeleteFunc(tx.report.Labellings, func(c LabellingChange) bool { return c.Labelling == meta.Name })
	tx.announce(LabellingChange{Labelling: meta.Name, Reset: true})
	return tx.Err()
}

// DropLabelling removes a labelling. Its community ids are never given out
// again under that name.
func (tx *Tx) DropLabelling(name string) error {
	if err := tx.checkWritable(); err != nil {
		return err
	}
	index, err := tx.Index(name)
	if err != nil {
		return err
	}
	tx.countName(classDropped, name, int64(index.LastID))
	tx.pages.DropOwner(index.Owner)
	tx.root.Labellings = slices.DeleteFunc(tx.root.Labellings, func(m *labels.Meta) bool { return m == index.Meta })
	tx.announce(LabellingChange{Labelling: name, Reset: true})
	return tx.Err()
}
