package store

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"

	"github.com/kithdb/kith/internal/paged"
)

// nameClass says what is counted under a name. Its numbers are stored.
type nameClass uint32

const (
	// The nodes that have a label, or a property.
	classLabel nameClass = iota
	classProperty
	// The community ids that a dropped labelling gave out.
	classDropped
)

type countedName struct {
	class nameClass
	name  string
}

// nameHash stands for a name in keys. Its top bit is clear, so that it is a
// valid index of a list.
func nameHash(name string) uint64 {
	sum := sha256.Sum256([]byte(name))
	return binary.BigEndian.Uint64(sum[:]) >> 1
}

func decodeName(page []byte) (count int64, name string, err error) {
	if page == nil {
		return 0, "", nil
	}
	count, size := binary.Varint(page)
	if size <= 0 {
		return 0, "", paged.Corrupt("malformed count of a name")
	}
	return count, string(page[size:]), nil
}

// storedCount also returns the name that holds this one's place, if another does.
func (tx *Tx) storedCount(class nameClass, name string) (count int64, other string) {
	count, stored, err := decodeName(tx.pages.Get(nameKey(class, name)))
	if tx.Fail(err); stored != name {
		return 0, stored
	}
	return count, ""
}

func (tx *Tx) nameCount(class nameClass, name string) int64 {
	count, _ := tx.storedCount(class, name)
	return count + tx.names[countedName{class, name}]
}

func (tx *Tx) countName(class nameClass, name string, delta int64) {
	if tx.names == nil {
		tx.names = map[countedName]int64{}
	}
	tx.names[countedName{class, name}] += delta
}

func (tx *Tx) flushNames() {
	var keys []paged.Key
	for counted, delta := range tx.names {
		if delta == 0 {
			delete(tx.names, counted)
		} else {
			keys = append(keys, nameKey(counted.class, counted.name))
		}
	}
	tx.pages.Fetch(keys)
	for counted, delta := range tx.names {
		count, other := tx.storedCount(counted.class, counted.name)
		if other != "" {
			tx.Fail(fmt.Errorf("%q: the %w by %q, which has the same hash", counted.name, ErrReservedName, other))
		}
		var page []byte
		if count += delta; count != 0 {
			page = append(binary.AppendVarint(nil, count), counted.name...)
		}
		tx.pages.Put(nameKey(counted.class, counted.name), page)
	}
	clear(tx.names)
}

// nameCounts returns every name of a class with its count.
func (tx *Tx) nameCounts(class nameClass) map[string]int64 {
	tx.flushNames()
	counts := map[string]int64{}
	tx.Fail(tx.pages.ScanSpace(spaceNames, func(page paged.Page) error {
		count, name, err := decodeName(page.Bytes)
		if nameClass(page.Key.Part) == class {
			counts[name] = count
		}
		return err
	}))
	return counts
}
