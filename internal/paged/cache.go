package paged

import (
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"
)

// cache shares pages between transactions. Reading it takes no lock.
//
// Its entries are right for every version from their own to the cache's, since
// a commit removes the pages it changes before it starts. On meeting a version
// that this process did not commit, the cache begins a new era, in which no
// older entry counts.
type cache struct {
	slots  []atomic.Pointer[cached]
	shift  uint
	budget int64

	mu      sync.Mutex
	era     uint64
	version Version
	// While a commit is under way, next is its version and changing its pages.
	next     Version
	changing map[Key][]byte
	size     int64
	hand     int
}

type cached struct {
	key   Key
	era   uint64
	since uint64
	page  []byte
}

const (
	entryOverhead = 80
	bytesPerSlot  = 256
	// Runs of 2^runBits pages get neighbouring slots, so that a column's slots
	// stay in the processor's cache. A key may sit in one of four runs.
	runBits = 9
	wayBits = 2
	wayStep = 1 << runBits
	wayEnd  = wayStep << wayBits
)

func newCache(budget int64) *cache {
	slotBits := min(max(bits.Len64(uint64(budget/bytesPerSlot))-1, runBits+wayBits), 22)
	return &cache{slots: make([]atomic.Pointer[cached], 1<<slotBits), shift: uint(64 - slotBits), budget: budget, era: 1}
}

func (c *cache) home(key Key) int {
	mixed := key.Page>>runBits + uint64(key.Space)*0xD6E8FEB86659FD93 + uint64(key.Part)*0xA0761D6478BD642F
	return int(mixed*0x9E3779B97F4A7C15>>c.shift ^ key.Page%wayStep)
}

// join returns the era whose entries a transaction at version may use.
func (c *cache) join(version Version) uint64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	known := version.Epoch == c.version.Epoch && version.Sequence <= c.version.Sequence
	if !known && (c.changing == nil || version != c.next) {
		c.era++
		c.version, c.changing = version, nil
	}
	return c.era
}

func (c *cache) get(key Key, era, sequence uint64) ([]byte, bool) {
	home := c.home(key)
	for way := 0; way < wayEnd; way += wayStep {
		if entry := c.slots[home^way].Load(); entry != nil && entry.key == key {
			return entry.page, entry.era == era && entry.since <= sequence
		}
	}
	return nil, false
}

// offer keeps a page that was read at sequence, if it is still the current one.
func (c *cache) offer(key Key, page []byte, era, sequence uint64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if _, changing := c.changing[key]; !changing && era == c.era && sequence == c.version.Sequence {
		c.insert(key, page)
	}
}

func (c *cache) insert(key Key, page []byte) {
	c.remove(key)
	home := c.home(key)
	slot := home
	for way := 0; way < wayEnd; way += wayStep {
		if entry := c.slots[home^way].Load(); entry == nil || entry.era != c.era {
			slot = home ^ way
			break
		}
	}
	c.evict(slot)
	c.slots[slot].Store(&cached{key, c.era, c.version.Sequence, page})
	c.size += int64(cap(page)) + entryOverhead
	for c.size > c.budget {
		c.hand = (c.hand + 1) % len(c.slots)
		c.evict(c.hand)
	}
}

func (c *cache) evict(slot int) {
	if entry := c.slots[slot].Load(); entry != nil {
		c.slots[slot].Store(nil)
		c.size -= int64(cap(entry.page)) + entryOverhead
	}
}

func (c *cache) remove(key Key) {
	home := c.home(key)
	for way := 0; way < wayEnd; way += wayStep {
		if entry := c.slots[home^way].Load(); entry != nil && entry.key == key {
			c.evict(home ^ way)
		}
	}
}

// prepare announces a commit that takes the store from one version to the next
// by changing exactly these pages.
func (c *cache) prepare(from, next Version, pages map[Key][]byte) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.version != from {
		return
	}
	for key := range pages {
		c.remove(key)
	}
	c.next, c.changing = next, pages
}

// finish ends the prepared commit. After a failure its outcome may be unknown,
// so readers that have already seen it are cut off by a new era.
func (c *cache) finish(committed bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case c.changing == nil:
	case committed:
		c.version = c.next
		for key, page := range c.changing {
			c.insert(key, page)
		}
	default:
		c.era++
	}
	c.changing = nil
}

// keepOnly frees the pages of earlier eras and of owners that are gone, which
// would otherwise stay until the budget is full.
func (c *cache) keepOnly(owners []Owner) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for slot := range c.slots {
		if entry := c.slots[slot].Load(); entry != nil && (entry.era != c.era || !slices.Contains(owners, entry.key.Space.Owner())) {
			c.evict(slot)
		}
	}
}
