package store

import (
	"encoding/binary"
	"maps"
	"slices"

	"github.com/kithdb/kith/internal/paged"
	"github.com/kithdb/kith/internal/property"
)

// record is what a node stores beside its key. Encoded, it is the number of
// labels, each label after its length, and the properties in msgpack; a node
// with neither has no record.
type record struct {
	labels     []string
	properties map[string]any
}

// newRecord validates a node's labels and properties, and encodes them.
func newRecord(labels []string, properties map[string]any) (record, []byte, error) {
	r := record{slices.Compact(slices.Sorted(slices.Values(labels))), properties}
	if len(labels) == 0 && len(properties) == 0 {
		return r, nil, nil
	}
	encoded := binary.AppendUvarint(nil, uint64(len(r.labels)))
	for _, label := range r.labels {
		if err := checkText("label", label, MaxNameLength); err != nil {
			return r, nil, err
		}
		encoded = append(binary.AppendUvarint(encoded, uint64(len(label))), label...)
	}
	values, err := encodeProperties(properties, keyProperty, "node")
	if err != nil {
		return r, nil, err
	}
	encoded = append(encoded, values...)
	return r, encoded, checkRecordSize(encoded)
}

var errMalformedRecord = paged.Corrupt("malformed labels or properties")

func decodeLabels(encoded []byte) (labels []string, rest []byte, err error) {
	if len(encoded) == 0 {
		return nil, nil, nil
	}
	count, size := binary.Uvarint(encoded)
	if size <= 0 {
		return nil, nil, errMalformedRecord
	}
	for rest = encoded[size:]; count > 0; count-- {
		length, size := binary.Uvarint(rest)
		if size <= 0 || length > uint64(len(rest)-size) {
			return nil, nil, errMalformedRecord
		}
		labels = append(labels, string(rest[size:][:length]))
		rest = rest[size:][length:]
	}
	return labels, rest, nil
}

func decodeProperties(encoded []byte) (map[string]any, error) {
	properties, err := property.Decode(encoded)
	if err != nil {
		return nil, errMalformedRecord
	}
	return properties, nil
}

func decodeRecord(encoded []byte) (r record, err error) {
	if r.labels, encoded, err = decodeLabels(encoded); err == nil {
		r.properties, err = decodeProperties(encoded)
	}
	return r, err
}

func (tx *Tx) record(id NodeID) record {
	r, err := decodeRecord(tx.pages.Get(nodeRecordKey(id)))
	tx.Fail(err)
	return r
}

func (r record) has(label string) bool {
	_, found := slices.BinarySearch(r.labels, label)
	return found
}

// merged returns r with the labels and properties of later added to it.
func (r record) merged(later record) (record, []byte, error) {
	return newRecord(slices.Concat(r.labels, later.labels), mergeProperties(r.properties, later.properties))
}

func mergeProperties(earlier, later map[string]any) map[string]any {
	merged := make(map[string]any, len(earlier)+len(later))
	maps.Copy(merged, earlier)
	maps.Copy(merged, later)
	return merged
}

// replaceRecord stores a node's record, and keeps the label index and the
// counts of names in step.
func (tx *Tx) replaceRecord(id NodeID, old, r record, encoded []byte) {
	for _, label := range old.labels {
		if !r.has(label) {
			labelLists.Remove(tx.pages, nameHash(label), id)
		}
	}
	for _, label := range r.labels {
		if !old.has(label) {
			labelLists.Add(tx.pages, nameHash(label), id)
		}
	}
	tx.countRecord(old, -1)
	tx.countRecord(r, 1)
	if encoded != nil || len(old.labels)+len(old.properties) > 0 {
		tx.pages.Put(nodeRecordKey(id), encoded)
	}
}

func (tx *Tx) countRecord(r record, sign int64) {
	for _, label := range r.labels {
		tx.countName(classLabel, label, sign)
	}
	for name := range r.properties {
		tx.countName(classProperty, name, sign)
	}
}
