package draw

import (
	"context"
	"fmt"
	"strconv"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/store"
)

// bridgeShare is how much of the weight into its own community a node must have
// into one other to be marked as a bridge.
const bridgeShare = 0.5

// Labelling is a partition to draw.
type Labelling struct {
	Title string
	// Communities come largest first.
	Communities []Community
	// Unlabelled counts the nodes that are newer than the labelling.
	Unlabelled int
	// Marks, if set, gives the method's own verdict on a node. Otherwise bridges
	// and outliers are told by their edges.
	Marks func(algo.NodeID) (isBridge, isOutlier bool)
}

// Community is one part of a Labelling.
type Community struct {
	ID      int64
	Members []algo.NodeID
}

func (c Community) name() string { return "Community " + strconv.FormatInt(c.ID, 10) }

// OfLabelling draws the nodes, grouped by community. With more than maxNodes of
// them it draws the communities instead.
func OfLabelling(ctx context.Context, g Graph, l Labelling, maxNodes int) (picture *Picture, err error) {
	nodes := 0
	for _, c := range l.Communities {
		nodes += len(c.Members)
	}
	if nodes > maxNodes {
		picture, err = overviewOf(ctx, g, l)
	} else {
		picture, err = nodesOf(ctx, g, l)
	}
	if err != nil {
		return nil, err
	}
	picture.Summary = fmt.Sprintf("%s in %s.%s", counted(nodes, "node", "nodes"), counted(len(l.Communities), "community", "communities"), picture.Summary)
	if l.Unlabelled > 0 {
		picture.omit("Left out: %s added since the labelling was made.", counted(l.Unlabelled, "node", "nodes"))
	}
	return picture, nil
}

func nodesOf(ctx context.Context, g Graph, l Labelling) (*Picture, error) {
	b := newBuilder(g, l.Title)
	var communityOf []int // of each mark
	for i, c := range l.Communities {
		// Communities of one share a disc, or they would crowd out the others.
		if len(c.Members) > 1 {
			b.groups = append(b.groups, group{name: c.name()})
		} else if len(b.groups) == 0 || !b.groups[len(b.groups)-1].faded {
			b.groups = append(b.groups, group{name: "Each on its own", faded: true})
		}
		b.groups[len(b.groups)-1].size += len(c.Members)
		for _, id := range c.Members {
			b.add(id, plain)
			communityOf = append(communityOf, i)
		}
	}
	next := 0
	err := b.connect(ctx, func(m *mark, _ store.Node, arcs []algo.Arc) {
		own := communityOf[next]
		within, rival := b.ties(arcs, communityOf, own)
		isBridge, isOutlier := within > 0 && rival >= bridgeShare*within, within == 0
		if l.Marks != nil {
			isBridge, isOutlier = l.Marks(b.ids[next])
		}
		next++
		m.details = append(m.details, [2]string{"in", l.Communities[own].name()}, [2]string{"weight inside it", percent(within, m.weight)})
		if isOutlier {
			m.style = outlier
		} else if isBridge {
			m.style = bridge
		}
		if m.style != plain {
			m.details = append(m.details, [2]string{"marked as", string(m.style)})
		}
	})
	if err != nil {
		return nil, err
	}
	if l.Marks != nil {
		b.explain(bridge, "Bridge: the method puts it close to a second community")
		b.explain(outlier, "Outlier: the method is unsure where it belongs")
	} else {
		b.explain(bridge, "Bridge: tied to another community at least half as strongly as to its own")
		b.explain(outlier, "Outlier: no neighbour in its own community")
	}
	b.layOutGroups()
	return &b.Picture, nil
}

// ties returns the weight of arcs into the community own, and into the strongest other.
func (b *builder) ties(arcs []algo.Arc, communityOf []int, own int) (within, rival float64) {
	weights := map[int]float64{}
	for _, arc := range arcs {
		if m, drawn := b.markOf[arc.To]; drawn {
			weights[communityOf[m]] += arc.Weight
		}
	}
	for community, weight := range weights {
		if community != own {
			rival = max(rival, weight)
		}
	}
	return weights[own], rival
}
