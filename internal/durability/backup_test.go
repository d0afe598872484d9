package durability

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"reflect"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/backendtest"
	"github.com/kithdb/kith/store/kv"
)

type writerFunc func([]byte) (int, error)

func (w writerFunc) Write(data []byte) (int, error) { return w(data) }

func TestBackupWhileWritesGoOn(t *testing.T) {
	onEachBackend(t, func(t *testing.T, location string) {
		db := open(t, location)
		fillSmall(t, db)
		must(t, backendtest.Load(t.Context(), db, bulky(0)[:1200]))
		want := stateOf(t, db)
		var stream bytes.Buffer
		writes := 0
		must(t, db.Backup(t.Context(), writerFunc(func(data []byte) (int, error) {
			if writes++; writes == 1 {
				// The generation that is being read is replaced and collected.
				must(t, errors.Join(db.Drop(t.Context(), "old"), db.Rebuild(t.Context())))
			}
			update(t, db, func(tx *kith.Tx) error { return tx.DeleteNode(key(500 - writes)) })
			return stream.Write(data)
		})))
		if writes < 10 {
			t.Fatalf("only %d commits ran beside the backup", writes)
		}
		// It restores on another backend, and over the database that it came from.
		elsewhere := open(t, "")
		must(t, elsewhere.Restore(t.Context(), bytes.NewReader(stream.Bytes())))
		must(t, stateOf(t, elsewhere).diff(want))
		must(t, db.Restore(t.Context(), bytes.NewReader(backup(t, elsewhere)), kith.Overwrite()))
		must(t, audited(t, db).diff(want.graph))
		update(t, db, func(tx *kith.Tx) error { return tx.AddEdge("0", "later") })
		must(t, db.Check(t.Context()))
		wantError(t, "CommunityOf, stale", errorOf(db.CommunityOf(t.Context(), "old", "later")), kith.ErrCommunityNotFound)
		must(t, errorOf(db.CommunityOf(t.Context(), "group", "later")))
	})
}

func TestRestoreRefusesDamage(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	source, db := open(t, ""), open(t, "")
	fillSmall(t, source)
	must(t, backendtest.Load(t.Context(), db, ring(2)))
	stream, before := backup(t, source), backup(t, db)
	refused := func(what string, damaged []byte) {
		wantError(t, what, db.Restore(t.Context(), bytes.NewReader(damaged), kith.Overwrite()), kith.ErrBadBackup)
	}
	for at := 0; at < len(stream); at += scaled(1, 5) {
		refused("cut at "+key(at), stream[:at])
		flipped := slices.Clone(stream)
		flipped[at] ^= 1 << (at % 8)
		refused("a bit flipped at "+key(at), flipped)
	}
	refused("a byte more", append(slices.Clone(stream), 0))
	parts := framesOf(stream)
	for i := 1; i+1 < len(parts); i++ {
		refused("a frame left out", bytes.Join(slices.Delete(slices.Clone(parts), i, i+1), nil))
		refused("a frame twice, with right checksums", resealed(bytes.Join(slices.Insert(slices.Clone(parts), i, parts[i]), nil)))
	}
	for _, at := range []int{0, 12, 13, 500, len(stream)} {
		failing := io.MultiReader(bytes.NewReader(stream[:at]), iotest.ErrReader(errUndo))
		wantError(t, "a reader that fails at "+key(at), db.Restore(t.Context(), failing, kith.Overwrite()), errUndo)
	}
	wantError(t, "a writer that fails", db.Backup(t.Context(), writerFunc(func([]byte) (int, error) { return 0, errUndo })), errUndo)
	if !bytes.Equal(backup(t, db), before) {
		t.Fatal("a refused restore changed the database")
	}
}

func TestRestoreNeverOverwritesUnasked(t *testing.T) {
	empty := backup(t, open(t, ""))
	withNode, withLabelling := open(t, ""), open(t, "")
	update(t, withNode, func(tx *kith.Tx) error { return tx.AddNode("a") })
	goLive(t, withLabelling, "group", "lpa")
	for _, db := range []*kith.DB{withNode, withLabelling} {
		before := stateOf(t, db)
		wantError(t, "Restore", db.Restore(t.Context(), bytes.NewReader(empty)), kith.ErrNotEmpty)
		must(t, stateOf(t, db).diff(before))
		must(t, db.Restore(t.Context(), bytes.NewReader(empty), kith.Overwrite()))
		if s := stats(t, db); s.Nodes+len(s.Labellings) > 0 {
			t.Fatalf("an empty backup restored as %+v", s)
		}
	}
}

func TestRestoreEndsOldPositions(t *testing.T) {
	source, db := open(t, ""), open(t, "")
	fillSmall(t, source)
	goLive(t, db, "other", "lpa")
	must(t, db.Restore(t.Context(), bytes.NewReader(backup(t, source)), kith.Overwrite()))
	wantError(t, "Changes", errorOf(db.Changes(t.Context(), 1)), kith.ErrPositionLost)
}

const backupHeader = len("kith backup\n") + 1

// framesOf splits a backup into its header, its whole frames and any rest.
func framesOf(stream []byte) (parts [][]byte) {
	for size := min(backupHeader, len(stream)); len(stream) > 0; {
		parts, stream = append(parts, stream[:size]), stream[size:]
		if size = len(stream); size >= 4 {
			size = min(size, 8+int(binary.BigEndian.Uint32(stream)))
		}
	}
	return parts
}

// resealed gives every frame a right checksum, whatever it holds.
func resealed(stream []byte) []byte {
	stream = slices.Clone(stream)
	sum := crc32.New(crc32.MakeTable(crc32.Castagnoli))
	for i, part := range framesOf(stream) {
		if end := len(part) - 4; i > 0 && end >= 0 {
			_, _ = sum.Write(part[:end])
			binary.BigEndian.PutUint32(part[end:], sum.Sum32())
		} else {
			_, _ = sum.Write(part)
		}
	}
	return stream
}

// FuzzRestore passes the checksums, so that it reaches every decoder of stored
// bytes. None may panic or hang, and what Check passes must be readable.
func FuzzRestore(f *testing.F) {
	source := open(f, "")
	f.Add(backup(f, source))
	fillSmall(f, source)
	f.Add(backup(f, source))
	all := operations(nil)
	backend, used := lend(f), 0
	f.Fuzz(func(t *testing.T, stream []byte) {
		// Scans slow down as replaced values gather in memory.
		if used++; used%64 == 0 {
			backend.renew(t)
		}
		ctx, db := t.Context(), backend.open(t)
		if err := db.Restore(ctx, bytes.NewReader(resealed(stream)), kith.Overwrite()); err != nil {
			wantError(t, "Restore", err, kith.ErrBadBackup)
			return
		}
		defer replaceContents(t, backend, nil)
		sound := db.Check(ctx) == nil
		for _, name := range []string{"Stats", "everything", "Backup"} {
			if _, err := all[name](ctx, db); err != nil && sound {
				t.Fatalf("Check passed, and then %s failed: %v", name, err)
			}
		}
		for _, name := range []string{"Changes", "Neighbors", "Members", "Communities", "PutNode", "AddEdge", "DeleteNode"} {
			_, _ = all[name](ctx, db)
		}
	})
}

func filesOf(t testing.TB, dir string) map[string]string {
	files := map[string]string{}
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := fs.ReadFile(os.DirFS(dir), name)
		files[name] = string(data)
		return err
	}))
	return files
}

func TestNewerFormatIsRefusedUntouched(t *testing.T) {
	onEachBackend(t, func(t *testing.T, location string) {
		db := open(t, location)
		fillSmall(t, db)
		stream := backup(t, db)
		stream[backupHeader-1] = 2
		wantError(t, "Restore", db.Restore(t.Context(), bytes.NewReader(stream), kith.Overwrite()), kith.ErrNewerFormat)
		must(t, db.Close())

		raw := func(use func(kv.Store)) {
			backend, err := backendOf(location)(t.Context(), location, kv.Options{NoSync: true})
			must(t, err)
			use(backend)
			must(t, backend.Close())
		}
		raw(func(backend kv.Store) {
			all := contentsOf(t, backend)
			all["h"] = []byte("\x02 and whatever format 2 puts here")
			replaceContents(t, backend, all)
		})
		stored := func() (all any) {
			if _, err := os.Stat(location); err == nil {
				return filesOf(t, location)
			}
			raw(func(backend kv.Store) { all = contentsOf(t, backend) })
			return all
		}
		before := stored()
		for _, option := range []kith.Option{{}, kith.ReadOnly()} {
			wantError(t, "Open", errorOf(kith.Open(location, kith.Backend(backendOf(location)), option)), kith.ErrNewerFormat)
		}
		if !reflect.DeepEqual(stored(), before) {
			t.Fatal("the refused database was changed")
		}
	})
}

func TestNewerLayoutIsTheSameError(t *testing.T) {
	dir := t.TempDir()
	must(t, open(t, dir).Close())
	must(t, os.WriteFile(dir+"/KITH", []byte("kith database, Badger layout 2\n"), 0o600))
	wantError(t, "Open", errorOf(kith.Open(dir)), kith.ErrNewerFormat)
}
