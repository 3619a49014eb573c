package journal

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	bolt "go.etcd.io/bbolt"
)

const stored = 200

func valueOf(i int) []byte { return bytes.Repeat([]byte("day "+strconv.Itoa(i)), 1+i%40) }

// damages each change some of a file that has more than a page.
var damages = map[string]func(*rand.Rand, []byte) []byte{
	"flipped bit": func(r *rand.Rand, data []byte) []byte {
		data[r.IntN(len(data))] ^= 1 << r.IntN(8)
		return data
	},
	"zeroed page": func(r *rand.Rand, data []byte) []byte {
		clear(data[4096*r.IntN(len(data)/4096):][:4096])
		return data
	},
	"cut short":  func(r *rand.Rand, data []byte) []byte { return data[:r.IntN(len(data))] },
	"emptied":    func(*rand.Rand, []byte) []byte { return nil },
	"other text": func(*rand.Rand, []byte) []byte { return bytes.Repeat([]byte("text"), 1<<12) },
}

func putAll(t *testing.T, j *Journal) {
	t.Helper()
	for i := range stored {
		check(t, j.Put(strconv.Itoa(i), valueOf(i)))
	}
}

// countSound fails on a wrong value, and counts the right ones.
func countSound(t *testing.T, j *Journal) (sound int) {
	t.Helper()
	for i := range stored {
		value, found, err := j.Get(strconv.Itoa(i))
		if check(t, err); found && !bytes.Equal(value, valueOf(i)) {
			t.Fatalf("value %d is %q", i, value)
		} else if found {
			sound++
		}
	}
	return sound
}

func TestDamagedLogLosesOnlyWhatWasHit(t *testing.T) {
	out, log, random := t.TempDir(), captureLog(t), rand.New(rand.NewPCG(1, 2))
	j := mustOpen(t, out)
	putAll(t, j)
	check(t, j.Close())
	whole := read(t, logPath(out))
	for name, leastKept := range map[string]int{"flipped bit": stored - 1, "zeroed page": stored - 50, "cut short": 0, "emptied": 0, "other text": 0} {
		for range 5 {
			write(t, logPath(out), damages[name](random, bytes.Clone(whole)))
			for _, warnings := range []int{1, 0} { // the second opening finds it mended
				log.Reset()
				j := mustOpen(t, out)
				if kept := countSound(t, j); kept < leastKept || strings.Count(log.String(), damageWarning) != warnings {
					t.Errorf("%s: kept %d of %d, and logged %q", name, kept, stored, log)
				}
				check(t, j.Close())
			}
		}
	}
}

func TestEveryBitOfALogIsChecked(t *testing.T) {
	whole := appendRecord(appendRecord(nil, "a", []byte("day 7")), "b", []byte("day 7"))
	for bit := range 8 * len(whole) {
		data, kept := bytes.Clone(whole), ""
		data[bit/8] ^= 1 << (bit % 8)
		sound, err := scan(bytes.NewReader(data), func(key string, value []byte) error {
			kept += key + "=" + string(value)
			return nil
		})
		if sound || err != nil || kept != "a=day 7" && kept != "b=day 7" {
			t.Fatalf("bit %d: kept %q; sound %v, error %v", bit, kept, sound, err)
		}
	}
}

func TestDamageInMidRunIsNoticed(t *testing.T) {
	out, log := t.TempDir(), captureLog(t)
	j := mustOpen(t, out)
	putAll(t, j)
	check(t, j.log.commit())
	write(t, logPath(out), bytes.ReplaceAll(read(t, logPath(out)), []byte("day 7"), []byte("day 6")))
	if kept := countSound(t, j); kept != stored-11 || strings.Count(log.String(), damageWarning) != 1 { // 7, and 70 to 79
		t.Errorf("kept %d of %d, and logged %q", kept, stored, log)
	}
	putAll(t, j)
	if kept := countSound(t, j); kept != stored {
		t.Errorf("%d of %d after computing them again", kept, stored)
	}
}

func TestDamagedLargeValuesAreAbsent(t *testing.T) {
	j, random := mustOpen(t, t.TempDir()), rand.New(rand.NewPCG(1, 2))
	large := bytes.Repeat([]byte("day 7"), Large)
	check(t, j.Put("other", large[1:]))
	path, log := j.path(resultsDir, "key"), captureLog(t)
	spoil := map[string]func(){
		"another key's file": func() { write(t, path, read(t, j.path(resultsDir, "other"))) },
		"four zeros":         func() { write(t, path, make([]byte, 4)) },
		"a directory":        func() { check(t, os.Remove(path)); check(t, os.Mkdir(path, 0o700)) },
	}
	for name, damage := range damages {
		spoil[name] = func() { write(t, path, damage(random, read(t, path))) }
	}
	for name, damage := range spoil {
		check(t, j.Put("key", large))
		damage()
		log.Reset()
		if expect(t, j.Get, "key", nil); j.Has("key") || !strings.Contains(log.String(), damageWarning) {
			t.Errorf("%s: still listed, or logged only %q", name, log)
		}
	}
}

// writeVersion1 makes a database with branch pages and overflow.
func writeVersion1(t *testing.T, out, version string) *bolt.DB {
	t.Helper()
	check(t, os.MkdirAll(filepath.Dir(logPath(out)), 0o700))
	db, err := bolt.Open(logPath(out), 0o600, nil)
	check(t, err)
	check(t, db.Update(func(tx *bolt.Tx) error {
		meta, _ := tx.CreateBucket([]byte("meta"))
		results, _ := tx.CreateBucket([]byte("results"))
		for i := range stored {
			check(t, results.Put([]byte(strconv.Itoa(i)), valueOf(i)))
		}
		check(t, results.Put([]byte("largest"), make([]byte, Large)))
		return meta.Put([]byte(versionKey), []byte(version))
	}))
	return db
}

func TestVersion1IsConvertedWhole(t *testing.T) {
	out := t.TempDir()
	db := writeVersion1(t, out, "1")
	expectRefusal(t, out, "in use by another coordinator")
	check(t, db.Close())
	j := mustOpen(t, out)
	expect(t, j.Get, "largest", make([]byte, Large))
	if kept := countSound(t, j); kept != stored {
		t.Errorf("kept %d of %d", kept, stored)
	}

	out = t.TempDir()
	check(t, writeVersion1(t, out, "99").Close())
	expectRefusal(t, out, "format version 99")
}

// Version 1 cannot tell a changed value, but no damage to its pages may crash or hang.
func TestDamagedVersion1Opens(t *testing.T) {
	out, log := t.TempDir(), captureLog(t)
	check(t, writeVersion1(t, out, "1").Close())
	whole := read(t, logPath(out))
	salvaged := func(data []byte) (count int, sound bool) {
		write(t, logPath(out), data)
		sound, _ = salvage(logPath(out), func(string, []byte) error { count++; return nil })
		return count, sound
	}
	pageSize := os.Getpagesize()
	for page := 0; page < len(whole); page += pageSize {
		zeroed := bytes.Clone(whole)
		clear(zeroed[page:][:pageSize])
		for _, data := range [][]byte{zeroed, whole[:page]} {
			if count, sound := salvaged(data); sound && count != stored+1 {
				t.Errorf("page at %d: lost all but %d values unnoticed", page, count)
			}
		}
		for at := page + 8; at < page+32 && whole[page+8] != 0; at += 2 { // the header, and the first element
			data := bytes.Clone(whole)
			data[at] = byte(page / pageSize) // in a branch, a link to itself
			salvaged(data)
		}
	}
	write(t, logPath(out), whole[:len(whole)/8])
	if countSound(t, mustOpen(t, out)); !strings.Contains(log.String(), damageWarning) {
		t.Error("no warning of a database that was cut short")
	}
}
