package kith

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/detect"
	"github.com/kithdb/kith/plugin"
)

// LocalResult is the community around a node.
type LocalResult struct {
	// Members holds the keys of the members, firmest first, and Firmness how
	// firmly each belongs, from 0 to 1.
	Members  []string
	Firmness []float64
	Method   string
	// Conductance is the share of the community's weight that leaves it.
	Conductance float64
	// Weak is set when the node has no real community.
	Weak bool
	// Truncated is set when a limit cut the search short.
	Truncated bool
	// ListsRead counts the nodes whose edges were read, out of Nodes.
	ListsRead, Nodes int
}

// Together looks for one community around the node and these others. For Local.
func Together(keys ...string) Option {
	return option("Together", callLocal, func(s *settings) { s.others = append(s.others, keys...) })
}

// MaxSize stops the search at this many members: by default 1,000, and 0 for no
// limit. For Local.
func MaxSize(members int) Option {
	return checkedOption("MaxSize", callLocal, members >= 0, "0 or more", func(s *settings) { s.limits.Size = members })
}

// MaxLists stops the search after reading this many nodes' edges. For Local.
func MaxLists(lists int) Option {
	return checkedOption("MaxLists", callLocal, lists >= 0, "0 or more", func(s *settings) { s.limits.Lists = lists })
}

// MaxTime stops the search after this long, with the best community so far.
// For Local.
func MaxTime(limit time.Duration) Option {
	return checkedOption("MaxTime", callLocal, limit >= 0, "0 or more", func(s *settings) { s.limits.Time = limit })
}

// Local finds the community around a node, reading only its surroundings.
func (db *DB) Local(ctx context.Context, key string, options ...Option) (*LocalResult, error) {
	return read(ctx, db, func(tx *Tx) (*LocalResult, error) { return tx.Local(key, options...) })
}

// Local is [DB.Local] within the transaction.
func (tx *Tx) Local(key string, options ...Option) (*LocalResult, error) {
	s, err := gather(callLocal, "Local", options)
	if err != nil {
		return nil, err
	}
	found, err := tx.findLocal(tx.store.Context(), append([]string{key}, s.others...), s)
	if err != nil {
		return nil, err
	}
	members, err := tx.keys(found.Members)
	if err != nil {
		return nil, err
	}
	if slices.Contains(members, "") {
		return nil, fmt.Errorf("method %s: %w: a member is not a node", s.method, plugin.ErrFaulty)
	}
	return &LocalResult{
		Members: members, Firmness: found.Firmness, Method: s.method, Conductance: found.Conductance,
		Weak: found.Weak, Truncated: found.Truncated, ListsRead: found.ListsRead, Nodes: tx.store.NodeCount(),
	}, nil
}

// findLocal returns the community around some keys, as the store's node ids.
func (tx *Tx) findLocal(ctx context.Context, keys []string, s *settings) (*algo.Community, error) {
	method, err := plugin.LookupLocal(s.method)
	if err != nil {
		return nil, err
	}
	params, err := plugin.ParseParams(method.Params, s.params)
	if err != nil {
		return nil, fmt.Errorf("method %s: %w", s.method, err)
	}
	if err := tx.store.CheckView(s.view); err != nil {
		return nil, err
	}
	tx.store.PrefetchKeys(keys...)
	seeds := make([]algo.NodeID, len(keys))
	for i, key := range keys {
		if seeds[i], err = tx.store.Lookup(key); err != nil {
			return nil, err
		}
	}
	return method.Run(ctx, detect.Lazy(tx.store, s.view), seeds, params, s.limits)
}
