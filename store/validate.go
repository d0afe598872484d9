package store

import (
	"fmt"
	"unicode/utf8"

	"github.com/kithdb/kith/internal/property"
)

// The properties that a node's key and an edge's weight stand in for.
const (
	keyProperty    = "key"
	weightProperty = "weight"
)

func checkText(what, text string, limit int) error {
	switch {
	case text == "":
		return fmt.Errorf("%w %s: it is empty", ErrInvalid, what)
	case len(text) > limit:
		return fmt.Errorf("%w %s %.32q…: it has %d bytes, and the limit is %d", ErrInvalid, what, text, len(text), limit)
	case !utf8.ValidString(text):
		return fmt.Errorf("%w %s %q: it is not UTF-8", ErrInvalid, what, text)
	}
	return nil
}

func checkKey(key string) error { return checkText("key", key, MaxKeyLength) }

func encodeProperties(properties map[string]any, reserved, owner string) ([]byte, error) {
	for name := range properties {
		if name == reserved {
			return nil, fmt.Errorf("property %q: %w by the %s's own %s", name, ErrReservedName, owner, name)
		}
		if err := checkText("property name", name, MaxNameLength); err != nil {
			return nil, err
		}
	}
	encoded, err := property.Encode(properties)
	if err != nil {
		return nil, fmt.Errorf("%w %w", ErrInvalid, err)
	}
	return encoded, checkRecordSize(encoded)
}

func checkRecordSize(record []byte) error {
	if len(record) > MaxRecordSize {
		return fmt.Errorf("%w properties: they take %d bytes, and the limit is %d", ErrInvalid, len(record), MaxRecordSize)
	}
	return nil
}

// checkEdge validates an edge and returns its encoded properties.
func checkEdge(edge *Edge) (properties []byte, err error) {
	if err = checkKey(edge.From); err == nil {
		err = checkKey(edge.To)
	}
	if err == nil && edge.Type != "" {
		err = checkText("edge type", edge.Type, MaxNameLength)
	}
	if err == nil {
		err = checkWeight(edge.Weight)
	}
	if err == nil && len(edge.Properties) > 0 {
		properties, err = encodeProperties(edge.Properties, weightProperty, "edge")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", describeEdge(edge.From, edge.To, edge.Type), err)
	}
	return properties, nil
}

func checkWeight(weight float64) error {
	if !(weight >= 0 && weight <= MaxWeight) {
		return fmt.Errorf("%w weight %v: a weight is a number from 0 to %g", ErrInvalid, weight, MaxWeight)
	}
	return nil
}

func describeEdge(from, to, edgeType string) string {
	if edgeType == "" || edgeType == DefaultType {
		return fmt.Sprintf("edge %.80q -> %.80q", from, to)
	}
	return fmt.Sprintf("edge %.80q -[%.80q]-> %.80q", from, edgeType, to)
}
