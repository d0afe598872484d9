package store

import (
	"cmp"
	"errors"
	"os"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"github.com/kithdb/kith/internal/paged"
)

// Every space that the sample fills must be in the table, in the comment and in
// the manual, as the structure that its builder makes.
func TestLayoutTablesMatchTheBuilders(t *testing.T) {
	built := map[paged.Space]string{
		keyColumn.Space: "records", bucketKey(0).Space: "pages", nodeRecordKey(0).Space: "pages", edgePropertiesKey(0, 0, 0).Space: "pages",
		neighborCounts.Key(0).Space: "column", strengths.Key(0).Space: "column", nameKey(classLabel, "").Space: "pages", feedKey(0, 0).Space: "pages",
	}
	for offset := range paged.Space(paged.ListSpaces) {
		built[adjacency.Key(0).Space+offset], built[labelLists.Key(0).Space+offset] = "lists", "lists"
	}
	view(t, sample(t), func(tx *Tx) {
		must(t, tx.pages.ScanOwner(0, func(page paged.Page) error {
			if built[page.Key.Space] == "" {
				t.Errorf("space %d has no builder here", page.Key.Space)
			}
			return nil
		}))
	})
	for file, row := range map[string]string{
		"layout.go":         `//\t(\d+)-?(\d*) +(\w+)`,
		"../docs/format.md": `\| Graph \| (\d+)-?(\d*) \| (\w+)`,
	} {
		text, err := os.ReadFile(file)
		must(t, err)
		described := 0
		for _, match := range regexp.MustCompile(row).FindAllStringSubmatch(string(text), -1) {
			first, _ := strconv.Atoi(match[1])
			last, _ := strconv.Atoi(cmp.Or(match[2], match[1]))
			for space := first; space <= last; space++ {
				if described++; built[paged.Space(space)] != match[3] {
					t.Errorf("%s has space %d as %s, and its builder as %q", file, space, match[3], built[paged.Space(space)])
				}
			}
		}
		if described != len(built) {
			t.Errorf("%s describes %d spaces of %d", file, described, len(built))
		}
	}
}

// The expected hashes are the published ones of the empty string and of "abc".
func TestStoredHashes(t *testing.T) {
	const xxHash64, sha256 = 0xef46db3751d8e999, 0xba7816bf8f01cfea
	if got := new(root).hash(""); got != xxHash64&(1<<32-1) {
		t.Errorf("a key hashes to %#x", got)
	}
	if got := nameHash("abc"); got != sha256>>1 {
		t.Errorf("a name hashes to %#x", got)
	}
}

func TestNamesWithOneHashAreKeptApart(t *testing.T) {
	s := sample(t)
	// This is what a collision of Person and Twin would store.
	update(t, s, func(tx *Tx) {
		tx.pages.Put(nameKey(classLabel, "Twin"), tx.pages.Get(nameKey(classLabel, "Person")))
		labelLists.Add(tx.pages, nameHash("Twin"), 1)
	})
	view(t, s, func(tx *Tx) {
		if count, nodes := tx.labelCount("Twin"), slices.Collect(tx.WithLabel("Twin")); count != 0 || len(nodes) != 0 {
			t.Errorf("a label that no node has counts %d and lists %v", count, nodes)
		}
	})
	err := s.Update(t.Context(), func(tx *Tx) error { return tx.PutNode(Node{Key: "2", Labels: []string{"Twin"}}) })
	if !errors.Is(err, ErrReservedName) {
		t.Errorf("got %v", err)
	}
}

// FuzzRecords reads the same bytes as each record that this package stores.
func FuzzRecords(f *testing.F) {
	view(f, sample(f), func(tx *Tx) {
		f.Add(tx.pages.Root())
		f.Add(tx.pages.Get(nodeRecordKey(1)))
		f.Add(tx.pages.Get(feedKey(1, 0)))
	})
	f.Fuzz(func(t *testing.T, stored []byte) {
		_, _, _ = decodeName(stored)
		_ = paged.Unmarshal(stored, new(Change))
		if r, err := decodeRecord(stored); err == nil {
			if valid, encoded, err := newRecord(r.labels, r.properties); err == nil {
				if again, err := decodeRecord(encoded); err != nil || !slices.Equal(again.labels, valid.labels) || len(again.properties) != len(r.properties) {
					t.Fatalf("%v came back as %v, %v", valid, again, err)
				}
			}
		}
		if r, err := decodeRoot(stored); err == nil {
			encoded, err := r.encode()
			must(t, err)
			_, err = decodeRoot(encoded)
			must(t, err)
		}
	})
}
