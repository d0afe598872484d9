package badgerkv

import "sync"

// versions knows the latest whole version and those that snapshots still read.
type versions struct {
	mu     sync.Mutex
	whole  uint64
	pinned map[uint64]int
}

func (v *versions) publish(version uint64) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.whole = version
}

func (v *versions) latest() uint64 {
	v.mu.Lock()
	defer v.mu.Unlock()
	return v.whole
}

// pin returns the latest version, which merges then keep until unpin.
func (v *versions) pin() uint64 {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.pinned == nil {
		v.pinned = map[uint64]int{}
	}
	v.pinned[v.whole]++
	return v.whole
}

func (v *versions) unpin(version uint64) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.pinned[version]--; v.pinned[version] == 0 {
		delete(v.pinned, version)
	}
}

// oldest returns the first version that anyone can still read.
func (v *versions) oldest() uint64 {
	v.mu.Lock()
	defer v.mu.Unlock()
	oldest := v.whole
	for version := range v.pinned {
		oldest = min(oldest, version)
	}
	return oldest
}

// ledgerStep is the grain of a ledger, in bytes.
const ledgerStep = 256 << 10

// ledger adds up bytes by the version that brought them. Small amounts are
// lumped together under the latest of their versions.
type ledger struct {
	entries []ledgerEntry
	total   int64
}

type ledgerEntry struct {
	version uint64
	size    int64
}

func (l *ledger) add(version uint64, size int64) {
	if size == 0 {
		return
	}
	l.total += size
	if n := len(l.entries); n > 0 && l.entries[n-1].size < ledgerStep {
		l.entries[n-1] = ledgerEntry{version, l.entries[n-1].size + size}
		return
	}
	l.entries = append(l.entries, ledgerEntry{version, size})
}

func (l *ledger) upTo(version uint64) int64 {
	var size int64
	for _, entry := range l.entries {
		if entry.version > version {
			break
		}
		size += entry.size
	}
	return size
}

func (l *ledger) dropUpTo(version uint64) {
	for len(l.entries) > 0 && l.entries[0].version <= version {
		l.total -= l.entries[0].size
		l.entries = l.entries[1:]
	}
}
