package badgerkv

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io/fs"
	"os"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/pb"
	"github.com/dgraph-io/badger/v4/y"
	"google.golang.org/protobuf/proto"
)

const (
	manifestDraft  = "MANIFEST-REWRITE"
	manifestHeader = "Bdgr\x00\x00\x00\x08"
)

// readManifest returns the level of each table, by id, and the manifest's length.
func (d *directory) readManifest() (levels map[uint64]int, length int64, err error) {
	file, err := os.Open(d.file(badger.ManifestFilename))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, 0, corrupt("%s is missing", badger.ManifestFilename)
	}
	if err != nil {
		return nil, 0, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	manifest, length, err := badger.ReplayManifestFile(file, 0, badger.Options{})
	if err != nil {
		return nil, 0, corrupt("%s cannot be read: %.60s", badger.ManifestFilename, err)
	}
	levels = make(map[uint64]int, len(manifest.Tables))
	for id, t := range manifest.Tables {
		if t.Level > bottomLevel || t.Compression != 0 || t.KeyID != 0 {
			return nil, 0, corrupt("table %d was written by another program", id)
		}
		levels[id] = int(t.Level)
	}
	return levels, length, nil
}

// loadTables opens the tables that the manifest lists.
func (d *directory) loadTables() (s shape, err error) {
	levels, _, err := d.readManifest()
	if err == nil {
		err = d.tables.add(d.path, levels)
	}
	for _, t := range d.tables.byID {
		s.add(t.level, t.size)
		s.version = max(s.version, t.index.MaxVersion())
	}
	return s, err
}

// adoptTables opens the tables that a running Badger has added.
func (d *directory) adoptTables(tables []badger.TableInfo) error {
	if len(tables) == len(d.tables.byID) {
		return nil
	}
	levels := make(map[uint64]int, len(tables))
	for _, t := range tables {
		levels[t.ID] = t.Level
	}
	return errors.Join(d.tables.add(d.path, levels), d.makePrivate())
}

// shortenManifest drops the manifest's history, which every open replays and
// Badger lets grow to 10,000 deleted tables.
func (d *directory) shortenManifest() error {
	levels, length, err := d.readManifest()
	if err != nil || length < int64(1024+64*len(levels)) || d.needFree(length) != nil {
		return err
	}
	return d.writeManifest(levels)
}

func (d *directory) writeManifest(levels map[uint64]int) error {
	var set pb.ManifestChangeSet
	for id, level := range levels {
		set.Changes = append(set.Changes, &pb.ManifestChange{Id: id, Op: pb.ManifestChange_CREATE, Level: uint32(level)})
	}
	changes, err := proto.Marshal(&set)
	if err != nil {
		return err
	}
	data := binary.BigEndian.AppendUint32([]byte(manifestHeader), uint32(len(changes)))
	data = binary.BigEndian.AppendUint32(data, crc32.Checksum(changes, y.CastagnoliCrcTable))
	if err := writeSynced(d.file(manifestDraft), append(data, changes...)); err != nil {
		return err
	}
	if err := os.Rename(d.file(manifestDraft), d.file(badger.ManifestFilename)); err != nil {
		return err
	}
	return syncDirectory(d.path)
}
