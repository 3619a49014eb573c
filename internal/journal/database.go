package journal

import (
	"bytes"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"strconv"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/sboed/sboed/internal/fault"
)

func (j *Journal) openDatabase() (*bolt.DB, error) {
	path := filepath.Join(j.dir, "results.db")
	if _, err := os.Stat(path); errors.Is(err, os.ErrNotExist) {
		if err := create(path); err != nil {
			return nil, err
		}
	}
	if err := checkLength(path); err != nil {
		return nil, err
	}
	return bolt.Open(path, 0o600, &bolt.Options{Timeout: lockWait, FreelistType: bolt.FreelistMapType})
}

// checkLength refuses a database that was cut short, as by an interrupted copy.
// Opened for writing, it would crash the process.
func checkLength(path string) error {
	db, err := bolt.Open(path, 0o600, &bolt.Options{Timeout: lockWait, ReadOnly: true})
	if err != nil {
		return err
	}
	defer db.Close()
	return db.View(func(tx *bolt.Tx) error {
		if info, err := os.Stat(path); err == nil && info.Size() < tx.Size() {
			return bolterrors.ErrInvalid
		}
		return nil
	})
}

// create makes an empty database appear whole or not at all: bbolt cannot open
// one whose first write was cut short by a kill or a full disk.
func create(path string) error {
	draft := path + "." + strconv.Itoa(os.Getpid())
	defer os.Remove(draft)
	db, err := bolt.Open(draft, 0o600, nil)
	if err != nil {
		return err
	}
	if err := db.Close(); err != nil {
		return err
	}
	// A link, unlike a rename, cannot replace a rival's locked database.
	if err := os.Link(draft, path); err == nil || errors.Is(err, os.ErrExist) {
		return nil
	}
	return os.Rename(draft, path) // on a file system without links
}

func initialize(tx *bolt.Tx) error {
	meta, err := tx.CreateBucketIfNotExists(metaBucket)
	if err != nil {
		return err
	}
	current := []byte(strconv.Itoa(formatVersion))
	if found := meta.Get(versionKey); found != nil && !bytes.Equal(found, current) {
		return fault.Inputf("it has format version %s and this build reads version %s; upgrade, or choose another --out", found, current)
	}
	if _, err := tx.CreateBucketIfNotExists(resultsBucket); err != nil {
		return err
	}
	return meta.Put(versionKey, current)
}

// commit writes the pending values in one transaction. They stay readable in
// pending until it has ended.
func (j *Journal) commit() error {
	j.committing.Lock()
	defer j.committing.Unlock()

	j.mu.Lock()
	if j.timer != nil {
		j.timer.Stop()
		j.timer = nil
	}
	group, failure := maps.Clone(j.pending), j.failure
	j.mu.Unlock()
	if failure != nil || len(group) == 0 {
		return failure
	}

	err := j.explain(j.db.Update(func(tx *bolt.Tx) error {
		results := tx.Bucket(resultsBucket)
		for key, value := range group {
			if err := results.Put([]byte(key), value); err != nil {
				return err
			}
		}
		return nil
	}))

	j.mu.Lock()
	defer j.mu.Unlock()
	if j.failure = err; err == nil {
		for key := range group {
			delete(j.pending, key)
		}
	}
	return err
}
