package journal

import (
	"cmp"
	"encoding/binary"
	"hash/fnv"
	"log/slog"
)

// The layout of a bbolt database, whose numbers are little-endian on every
// platform that version 1 was built for.
const (
	boltMagic      = 0xED0CDAED
	pageHeaderSize = 16 // id, flags, count and overflow
	elementSize    = 16
	bucketSize     = 16 // root page and sequence
	metaSize       = 64
	branchPage     = 1
	leafPage       = 2
)

// version1 reads the bbolt database of a journal of version 1. bbolt itself
// needs flock, and a damaged page can crash it or send it round in circles.
type version1 struct {
	file           *file
	size, pageSize uint64
	root           uint64
	visited        map[uint64]bool
	damaged        bool
	failure        error // of a read, which says nothing of damage
}

// openVersion1 follows the newer of the two meta pages. It returns nil if
// neither is sound.
func openVersion1(file *file) (*version1, error) {
	size, err := file.size()
	if err != nil {
		return nil, err
	}
	db, newest, sound := &version1{file: file, size: uint64(size), visited: map[uint64]bool{}}, uint64(0), 0
	for _, offset := range []uint64{0, 4 << 10, 16 << 10, 64 << 10} { // the first page, and the second for each page size
		meta := db.read(offset+pageHeaderSize, metaSize)
		if meta == nil || number32(meta) != boltMagic {
			continue
		}
		sum := fnv.New64a()
		_, _ = sum.Write(meta[:56])
		if sum.Sum64() != number64(meta[56:]) {
			continue
		}
		if sound++; number64(meta[48:]) >= newest {
			db.pageSize, db.root, newest = number32(meta[8:]), number64(meta[16:]), number64(meta[48:])
		}
	}
	if db.damaged = sound < 2; db.pageSize < pageHeaderSize || db.failure != nil {
		return nil, db.failure
	}
	return db, nil
}

// results visits the results, and reports whether every page could be read.
// Version 1 has no checksum for the values themselves.
func (db *version1) results(visit visitor) (whole bool, err error) {
	slog.Info("converting a journal of version 1", "file", db.file.path)
	buckets := map[string][]byte{}
	_ = db.walk(db.page(db.root), func(name string, bucket []byte) error {
		buckets[name] = bucket
		return nil
	})
	if len(buckets) == 0 {
		return !db.damaged, db.failure
	}
	err = db.walk(db.bucketPage(buckets["meta"]), func(key string, value []byte) error {
		if key != versionKey {
			return nil
		}
		return checkVersion(string(value), "1")
	})
	if err == nil {
		err = db.walk(db.bucketPage(buckets["results"]), visit)
	}
	return !db.damaged, cmp.Or(db.failure, err)
}

// walk visits the entries under a page, and notes what it must leave out.
func (db *version1) walk(page []byte, visit visitor) (err error) {
	if len(page) < pageHeaderSize {
		db.damaged = true
		return nil
	}
	kind, count := binary.LittleEndian.Uint16(page[8:]), int(binary.LittleEndian.Uint16(page[10:]))
	if kind != branchPage && kind != leafPage || pageHeaderSize+count*elementSize > len(page) {
		db.damaged = true
		return nil
	}
	for i := 0; i < count && err == nil; i++ {
		element := page[pageHeaderSize+i*elementSize:]
		if kind == branchPage {
			err = db.walk(db.page(number64(element[8:])), visit)
			continue
		}
		start := number32(element[4:])
		middle := start + number32(element[8:])
		if end := middle + number32(element[12:]); end > uint64(len(element)) || end-middle > Large || middle-start > Large/2 {
			db.damaged = true
		} else {
			err = visit(string(element[start:middle]), element[middle:end])
		}
	}
	return err
}

// bucketPage returns a bucket's root. A small bucket holds that page itself.
func (db *version1) bucketPage(bucket []byte) []byte {
	switch {
	case len(bucket) < bucketSize:
		return nil
	case number64(bucket) == 0:
		return bucket[bucketSize:]
	default:
		return db.page(number64(bucket))
	}
}

// page returns a page with its overflow, or nil if it is not there or was met before.
func (db *version1) page(id uint64) []byte {
	header := db.read(id*db.pageSize, pageHeaderSize)
	if header == nil || number64(header) != id || db.visited[id] {
		return nil
	}
	db.visited[id] = true
	return db.read(id*db.pageSize, (1+number32(header[12:]))*db.pageSize)
}

func (db *version1) read(offset, size uint64) []byte {
	if db.failure != nil || offset > db.size || size > db.size-offset {
		return nil
	}
	data := make([]byte, size)
	if _, db.failure = db.file.ReadAt(data, int64(offset)); db.failure != nil {
		return nil
	}
	return data
}

func number32(data []byte) uint64 { return uint64(binary.LittleEndian.Uint32(data)) }
func number64(data []byte) uint64 { return binary.LittleEndian.Uint64(data) }
