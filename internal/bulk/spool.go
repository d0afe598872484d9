// Package bulk numbers the keys and sorts the edges of an import, within a
// memory budget and on disk beyond it.
package bulk

import (
	"errors"
	"fmt"
	"os"
	"sync"
)

const blockSize = 64 << 10

// Arena holds the blocks of some spools: in memory up to a budget, and then in
// a temporary file.
type Arena struct {
	mu   sync.Mutex
	room int64
	file *os.File
	size int64
	// linked is set where an open file cannot be removed.
	linked bool
}

// NewArena returns an arena that keeps at most budget bytes in memory.
func NewArena(budget int64) *Arena { return &Arena{room: budget} }

// Close removes the temporary file.
func (a *Arena) Close() error {
	file := a.file
	if a.file = nil; file == nil {
		return nil
	}
	err := file.Close()
	if a.linked {
		err = errors.Join(err, os.Remove(file.Name()))
	}
	return err
}

type block struct {
	held   []byte
	offset int64
	length int
}

// store takes data over if it stays in memory.
func (a *Arena) store(data []byte) (block, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.room >= int64(cap(data)) {
		a.room -= int64(cap(data))
		return block{held: data}, nil
	}
	if a.file == nil {
		file, err := os.CreateTemp("", "kith-import-")
		if err != nil {
			return block{}, fmt.Errorf("sort on disk: %w", err)
		}
		// Removed at once, the file cannot outlive a killed process.
		a.file, a.linked = file, os.Remove(file.Name()) != nil
	}
	stored := block{offset: a.size, length: len(data)}
	if _, err := a.file.WriteAt(data, a.size); err != nil {
		return block{}, fmt.Errorf("sort on disk: %w", err)
	}
	a.size += int64(len(data))
	return stored, nil
}

// Spool is a sequence of records that is written and then read in order.
type Spool struct {
	// Tail is where the next record is appended, before calling Next.
	Tail   []byte
	arena  *Arena
	blocks []block
}

// Spool returns an empty spool.
func (a *Arena) Spool() *Spool { return &Spool{arena: a} }

// Next ends a record.
func (s *Spool) Next() error {
	const usualRecord = 32
	if len(s.Tail) < blockSize-usualRecord {
		return nil
	}
	return s.seal()
}

func (s *Spool) seal() error {
	stored, err := s.arena.store(s.Tail)
	if err != nil {
		return err
	}
	s.blocks = append(s.blocks, stored)
	if s.Tail = s.Tail[:0]; stored.held != nil {
		s.Tail = make([]byte, 0, blockSize)
	}
	return nil
}

// Read visits the records in runs, which visit may keep. If last is set, each
// run is given up once visited.
func (s *Spool) Read(last bool, visit func(records []byte) error) error {
	for i, stored := range s.blocks {
		data := stored.held
		if data == nil {
			data = make([]byte, stored.length)
			if _, err := s.arena.file.ReadAt(data, stored.offset); err != nil {
				return fmt.Errorf("sort on disk: %w", err)
			}
		} else if last {
			s.blocks[i].held = nil
			s.arena.mu.Lock()
			s.arena.room += int64(cap(data))
			s.arena.mu.Unlock()
		}
		if err := visit(data); err != nil {
			return err
		}
	}
	tail := s.Tail
	if last {
		s.blocks, s.Tail = nil, nil
	}
	return visit(tail)
}
