package journal

import (
	"bufio"
	"errors"
	"hash/crc32"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/sboed/sboed/internal/fault"
)

const (
	logName = "results.db"
	// The log's first record holds formatVersion under versionKey.
	versionKey    = "version"
	formatVersion = "2"
	// maxRecord leaves room for a key beside the largest value in the log.
	maxRecord = 2 * Large
)

// visitor is given each sound record of a file. value lasts only for the call.
type visitor func(key string, value []byte) error

// openLog indexes the log, which it creates if there is none. One that was read to its
// end, and is damaged or of version 1, is first replaced with whatever could be saved.
func (j *Journal) openLog() (*resultLog, error) {
	path := filepath.Join(j.dir, logName)
	log, err := indexLog(path)
	if errors.Is(err, fs.ErrNotExist) {
		if err = create(path, versionRecord()); err == nil || errors.Is(err, fs.ErrExist) {
			log, err = indexLog(path)
		}
	}
	if log == nil && err == nil {
		if err = j.rebuildLog(path); err == nil {
			log, err = indexLog(path)
		}
	}
	if err != nil {
		return nil, err
	}
	if log == nil {
		return nil, errors.New("the disk does not return what was written to it")
	}
	log.mayWrite = j.lock.check
	return log, nil
}

func versionRecord() []byte { return appendRecord(nil, versionKey, []byte(formatVersion)) }

// indexLog returns nil unless the file is a whole log of this version.
func indexLog(path string) (*resultLog, error) {
	log, versioned := &resultLog{file: &file{path: path, flag: os.O_RDWR}, index: map[uint64]span{}}, false
	whole, err := scan(log.file.reader(), func(key string, value []byte) error {
		size := int64(headerSize + len(key) + len(value) + crc32.Size)
		if log.committed += size; key == versionKey && log.committed == size {
			versioned = true
			return checkVersion(string(value), formatVersion)
		}
		log.index[indexKey(key)] = span{log.committed - size, size}
		return nil
	})
	if err != nil || !whole || !versioned {
		log.file.close()
		return nil, err
	}
	return log, nil
}

func checkVersion(found, expected string) error {
	if found != expected {
		return fault.Inputf("it has format version %s and this build reads versions up to %s; upgrade, or choose another --out", found, formatVersion)
	}
	return nil
}

// scan visits the sound records of a log, and reports whether it held nothing
// else. After damage it looks for the next record a byte at a time.
func scan(log io.Reader, visit visitor) (whole bool, err error) {
	reader := bufio.NewReaderSize(log, 2*maxRecord)
	for whole = true; ; {
		record, err := reader.Peek(headerSize)
		if size := recordSize(record); size > 0 {
			record, err = reader.Peek(int(min(size, maxRecord)))
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return false, err
		} else if len(record) == 0 {
			return whole, nil
		}
		if key, value, sound := parseRecord(record); !sound {
			whole = false
			_, _ = reader.Discard(1)
		} else if err := visit(key, value); err != nil {
			return false, err
		} else {
			_, _ = reader.Discard(len(record))
		}
	}
}

func (j *Journal) rebuildLog(path string) error {
	kept, whole := 0, false
	err := j.replace(path, func(w io.Writer) (err error) {
		buffer := bufio.NewWriter(w)
		_, _ = buffer.Write(versionRecord())
		kept = 0
		whole, err = salvage(path, func(key string, value []byte) error {
			if key == versionKey {
				return checkVersion(string(value), formatVersion)
			}
			kept++
			_, err := buffer.Write(appendRecord(buffer.AvailableBuffer(), key, value))
			return err
		})
		if err != nil {
			return err
		}
		return buffer.Flush()
	})
	if err == nil && !whole {
		slog.Warn(damageWarning, "file", path, "kept", kept)
	}
	return err
}

// salvage visits the results in a file that indexLog did not take, and reports
// whether none was lost.
func salvage(path string, visit visitor) (whole bool, err error) {
	log := &file{path: path, flag: os.O_RDONLY}
	defer log.close()
	if old, err := openVersion1(log); err != nil {
		return false, err
	} else if old != nil {
		return old.results(visit)
	}
	_, err = scan(log.reader(), visit)
	return false, err
}
