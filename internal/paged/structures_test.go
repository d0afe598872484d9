package paged

import (
	"bytes"
	"encoding/hex"
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"testing"
)

func TestColumnAgainstMap(t *testing.T) {
	const column Column = 1
	db, random, model := open(t, newBackend(t), 1<<20), rand.New(rand.NewPCG(1, 1)), map[uint32]uint64{}
	for range 40 {
		update(t, db, func(tx *Tx) {
			for range 30 {
				// Indexes wrap around 0, to reach the last page too.
				index, value := random.Uint32N(3*ColumnPage)-ColumnPage, random.Uint64()>>random.IntN(90)
				if got := column.Get(tx, index); got != model[index] {
					t.Fatalf("%d holds %d, want %d", index, got, model[index])
				}
				column.Set(tx, index, value)
				model[index] = value
			}
			maps.DeleteFunc(model, func(_ uint32, value uint64) bool { return value == 0 })
			got := map[uint32]uint64{}
			if column.Scan(tx, func(index uint32, value uint64) { got[index] = value }); !maps.Equal(got, model) {
				t.Fatalf("got %v, want %v", got, model)
			}
		})
	}
	update(t, db, func(tx *Tx) {
		for index := range model {
			column.Set(tx, index, 0)
		}
	})
	if left := storedPages(t, db); left != 0 {
		t.Errorf("zeros take %d pages", left)
	}
}

func TestRecordsAgainstSlice(t *testing.T) {
	records, random := Records{Space: 1, Shift: 4}, rand.New(rand.NewPCG(1, 1))
	db, model := open(t, newBackend(t), 1<<20), make([][]byte, 200)
	fresh := func(index uint64) []byte {
		model[index] = bytes.Repeat([]byte{byte(index)}, []int{0, 1, 127, 128, 17_000}[random.IntN(5)])
		return model[index]
	}
	for end := uint64(10); end <= 200; end += 10 {
		update(t, db, func(tx *Tx) {
			records.Fill(tx, end-10, end, fresh)
			index, from := random.Uint64N(end), random.Uint64N(end)
			records.Set(tx, index, fresh(index))
			scanned := make([][]byte, end)
			must(t, records.Scan(tx, from, end-1, func(index uint64, record []byte) error { scanned[index] = record; return nil }))
			for index := range end {
				want := model[index]
				if got := records.Get(tx, index); !bytes.Equal(got, want) {
					t.Fatalf("record %d has %d bytes, want %d", index, len(got), len(want))
				}
				if index < from || index == end-1 {
					want = nil
				}
				if !bytes.Equal(scanned[index], want) {
					t.Fatalf("a scan of %d to %d is wrong at %d", from, end-1, index)
				}
			}
		})
	}
}

func randomPair(random *rand.Rand, id uint32) (pair []Entry) {
	count := []int{1, 1, 1, 2, 3}[random.IntN(5)]
	if random.IntN(300) == 0 {
		count = 200 // More than a chunk holds.
	}
	for i := range count {
		pair = append(pair, Entry{
			ID: id, Type: uint16(i), Incoming: random.IntN(2) == 0, Properties: random.IntN(9) == 0,
			Weight: []float64{1, 1, 0, 2, random.Float64()}[random.IntN(5)],
		})
	}
	return pair
}

func compareList(t *testing.T, tx *Tx, lists Lists, index uint64, id uint32, want []Entry) {
	t.Helper()
	from := slices.DeleteFunc(slices.Clone(want), func(e Entry) bool { return e.ID < id })
	at := slices.DeleteFunc(slices.Clone(from), func(e Entry) bool { return e.ID > id })
	if !slices.Equal(lists.Read(tx, index, nil), want) || !slices.Equal(slices.Collect(lists.From(tx, index, id)), from) || !slices.Equal(lists.Find(tx, index, id), at) {
		t.Fatalf("list %d differs from the model, whole or from %d on (%v)", index, id, tx.Err())
	}
}

// The lists grow into many chunks and shrink to nothing, twice.
func TestListsAgainstMap(t *testing.T) {
	const lists Lists = 1
	db, random, model := open(t, newBackend(t), 1<<16), rand.New(rand.NewPCG(1, 1)), map[uint64][]Entry{}
	indexes := []uint64{0, 1, ListsPage, 20_000}
	edit := func(tx *Tx, growing bool) {
		index, id := indexes[random.IntN(len(indexes))], random.Uint32N(2000)*2_000_000>>random.IntN(20)
		pair, list := randomPair(random, id), model[index]
		if !growing {
			if pair = nil; len(list) > 0 {
				id = list[[]int{0, len(list) - 1, random.IntN(len(list))}[index%3]].ID
			}
		}
		lists.Replace(tx, index, id, pair)
		list = append(slices.DeleteFunc(slices.Clone(list), func(e Entry) bool { return e.ID == id }), pair...)
		slices.SortFunc(list, Entry.Compare)
		if model[index] = list; len(list) == 0 {
			delete(model, index)
		}
		if random.IntN(400) == 0 {
			lists.Write(tx, index, list)
		}
		if random.IntN(10) == 0 {
			compareList(t, tx, lists, index, id+random.Uint32N(2), list)
		}
	}
	step := func(growing bool) {
		view(t, db, func(earlier *Tx) {
			patched := maps.Clone(model)
			update(t, db, func(tx *Tx) {
				for range 100 {
					edit(tx, growing)
				}
				audited := map[uint64][]Entry{}
				must(t, lists.Audit(tx, func(index uint64, entries []Entry) { audited[index] = slices.Clone(entries) }))
				must(t, lists.Diff(earlier, tx, 20_001, func(index uint64, _, after []Entry) {
					if patched[index] = slices.Clone(after); len(after) == 0 {
						delete(patched, index)
					}
				}))
				if !reflect.DeepEqual(audited, model) || !reflect.DeepEqual(patched, model) {
					t.Fatal("Audit or Diff differs from the model")
				}
			})
		})
	}
	for range 2 {
		for range 16 {
			step(true)
		}
		if pages := storedPages(t, db); pages < 20 {
			t.Fatalf("the lists have only %d pages", pages)
		}
		for len(model) > 0 {
			step(false)
		}
		if left := storedPages(t, db); left != 0 {
			t.Fatalf("empty lists take %d pages", left)
		}
	}
}

func TestInsertAtHubWritesOneChunk(t *testing.T) {
	const lists Lists = 1
	backend := newBackend(t)
	db, entries := open(t, backend, 1<<20), make([]Entry, 200_000)
	for i := range entries {
		entries[i] = Member(uint32(2 * i))
	}
	update(t, db, func(tx *Tx) { lists.Write(tx, 0, entries) })
	before := backend.Counts()
	update(t, open(t, backend, 1<<20), func(tx *Tx) { lists.Add(tx, 0, 100_001) })
	// Opening reads the head twice. Then: the head, the mark, the directory and a chunk.
	if after := backend.Counts(); after.KeysWritten-before.KeysWritten != 2 || after.Gets-before.Gets != 6 {
		t.Errorf("the counts went from %+v to %+v", before, after)
	}
}

// The bytes are worked out by hand from the comments on each structure.
func TestStoredBytes(t *testing.T) {
	run := appendEntries(nil, 0, []Entry{
		{ID: 3, Weight: 1},                             // 3<<2
		{ID: 3, Incoming: true, Weight: 1},             // 0<<2 | 1
		{ID: 67, Type: 1, Properties: true, Weight: 2}, // 64<<2 | 2, then 1<<2 | 2 | 1, then 0x40
	})
	key := Key{Space: Owner(0x0a0b0c).Space(4), Page: 0x0102, Part: 7}.encode(9)
	for want, got := range map[string][]byte{"0c0182020740": run, "67" + "00000009" + "0a0b0c" + "04" + "0000000000000102" + "00000007": key} {
		if hex.EncodeToString(got) != want {
			t.Errorf("got %x, want %s", got, want)
		}
	}
	update(t, open(t, newBackend(t), 1<<20), func(tx *Tx) {
		Records{Space: 1, Shift: 1}.Set(tx, 1, []byte("ab"))
		Column(2).Set(tx, 1, 0x0102)
		records, column := tx.Get(Key{Space: 1}), tx.Get(Key{Space: 2})
		if string(records) != "\x00\x02ab" || !bytes.Equal(column, append([]byte{0, 0, 2, 1}, make([]byte, 252)...)) {
			t.Errorf("got the pages %x and %x", records, column)
		}
	})
}

func TestKeyLayoutMatchesItsComment(t *testing.T) {
	source, err := os.ReadFile("key.go")
	must(t, err)
	key := Key{Space: Owner(2).Space(3), Page: 4, Part: 5}
	values := map[string]byte{"generation": 1, "owner": 2, "kind": 3, "page": 4, "part": 5}
	var described [][]byte
	for _, row := range regexp.MustCompile(`//\t'(.)'(.*)->`).FindAllSubmatch(source, -1) {
		encoded := slices.Clone(row[1])
		for _, field := range regexp.MustCompile(`(\w+)\((\d)\)`).FindAllStringSubmatch(string(row[2]), -1) {
			size, _ := strconv.Atoi(field[2])
			encoded = append(append(encoded, make([]byte, size-1)...), values[field[1]])
		}
		described = append(described, encoded)
	}
	if built := [][]byte{key.encode(1), headKey()}; !reflect.DeepEqual(described, built) {
		t.Errorf("the comment describes %x, and the builders make %x", described, built)
	}
}

func FuzzRun(f *testing.F) {
	f.Add([]byte("\x0c\x01\x82\x02\x07\x40\x04\x04\x04\x04\xfc\xff\xff\x7f"), uint32(67))
	f.Add([]byte("\xfc\xff\xff\xff\x3f\x04\x04\x04\x04"), uint32(math.MaxUint32))
	f.Fuzz(func(t *testing.T, run []byte, id uint32) {
		spliced, spliceErr := splice(run, id, []Entry{Member(id)})
		entries, err := decodeEntries(run, nil)
		if err != nil {
			return
		}
		if again, err := decodeEntries(appendEntries(nil, 0, entries), nil); err != nil || !slices.Equal(again, entries) {
			t.Fatalf("%v came back as %v, %v", entries, again, err)
		}
		want := append(slices.DeleteFunc(entries, func(e Entry) bool { return e.ID == id }), Member(id))
		slices.SortStableFunc(want, func(a, b Entry) int { return Member(a.ID).Compare(Member(b.ID)) })
		if got, err := decodeEntries(spliced, nil); errors.Join(spliceErr, err) != nil || !slices.Equal(got, want) {
			t.Fatalf("a splice gave %v, %v, %v, want %v", got, spliceErr, err, want)
		}
	})
}

// FuzzPage reads the same bytes as every kind of page.
func FuzzPage(f *testing.F) {
	encodedHead, err := (&head{Epoch: 1, Owners: []Owner{1, 2}, Root: []byte("root")}).encode()
	must(f, err)
	f.Add(encodedHead)
	f.Add([]byte("\x01\x81\xa1o\xdd\xff\xff\xff\xff"))
	f.Add([]byte("\x01\x00\x02\x00\x00\x00\x00\x00\x02\x04\x04"))
	f.Add([]byte("\x00\x00\x00\x00\x00\x00\x00\x09"))
	db := open(f, newBackend(f), 1<<16)
	f.Fuzz(func(t *testing.T, page []byte) {
		_, _ = decodeHead(page)
		const lists Lists = 1
		for space := range Space(ListSpaces) {
			_ = db.Update(t.Context(), func(tx *Tx) error {
				lists.Write(tx, 0, slices.Repeat([]Entry{Member(1)}, inlineLimit+1))
				tx.Put(Key{Space: Space(lists) + space}, page)
				split, err := lists.records().Split(Page{Bytes: tx.Get(lists.Key(0))}, nil)
				for index, record := range split {
					if got := lists.records().Get(tx, uint64(index)); err == nil && !bytes.Equal(got, record) {
						t.Fatalf("Get gives %x and Split %x", got, record)
					}
				}
				_ = lists.Audit(tx, func(uint64, []Entry) {})
				_, _ = lists.Read(tx, 0, nil), slices.Collect(lists.From(tx, 0, 1))
				lists.Add(tx, 0, 9)
				lists.Remove(tx, 0, 1)
				Column(Space(lists)+space).Set(tx, 5, 1)
				return errStopScan
			})
		}
	})
}
