package badgerkv

import (
	"os"
	"runtime/debug"
	"sync"
	"sync/atomic"

	"github.com/dgraph-io/ristretto/v2/z"
)

// readsBeforeMapping is where a memory map begins to pay. A page fault costs
// several reads, so a process that asks one question is faster without.
const readsBeforeMapping = 64

// tableMap reads a table through a memory map, once it has been read often.
type tableMap struct {
	reads atomic.Int32
	mu    sync.RWMutex
	data  []byte
	ended bool
}

// view calls use with a part of the file, and reports whether use accepted it.
// On false the caller reads the file itself, and learns what is wrong.
func (m *tableMap) view(file *os.File, size, from, to int64, use func([]byte) bool) (accepted bool) {
	if m.reads.Load() < readsBeforeMapping {
		if m.reads.Add(1) == readsBeforeMapping {
			m.open(file, size)
		}
		return false
	}
	m.mu.RLock()
	defer m.mu.RUnlock()
	if to > int64(len(m.data)) {
		return false
	}
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() { _ = recover() }() // The file was cut short.
	return use(m.data[from:to])
}

func (m *tableMap) open(file *os.File, size int64) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if !m.ended {
		m.data, _ = z.Mmap(file, false, size) // Plain reads will do.
	}
}

func (m *tableMap) close() {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.data != nil {
		_ = z.Munmap(m.data) // It was only read.
	}
	m.data, m.ended = nil, true
}
