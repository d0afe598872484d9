package kv

import "fmt"

// CheckWrites returns an error if a key or a value is empty or over its limit.
// Backends call it before they apply anything.
func CheckWrites(writes []Write) error {
	for _, w := range writes {
		if len(w.Key) == 0 || len(w.Key) > MaxKeySize {
			return fmt.Errorf("a key of %d bytes: keys hold 1 to %d", len(w.Key), MaxKeySize)
		}
		if w.Value != nil && (len(w.Value) == 0 || len(w.Value) > MaxValueSize) {
			return fmt.Errorf("a value of %d bytes at key %q: values hold 1 to %d", len(w.Value), w.Key, MaxValueSize)
		}
	}
	return nil
}
