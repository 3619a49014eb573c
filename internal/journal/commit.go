package journal

import (
	"maps"

	bolt "go.etcd.io/bbolt"
)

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
