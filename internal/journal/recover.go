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

// openLog indexes the log. If it is missing, damaged or of version 1, it is
// first replaced with one that holds whatever could be saved.
func (j *Journal) openLog() (*resultLog, error) {
	path := filepath.Join(j.dir, logName)
	log, err := indexLog(path)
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

// indexLog returns nil unless the file is a whole log of this version.
func indexLog(path string) (*resultLog, error) {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if errors.Is(err, fs.ErrPermission) {
		return nil, err
	} else if err != nil {
		return nil, nil
	}
	log, versioned := &resultLog{file: file, index: map[uint64]span{}}, false
	whole, err := scan(file, func(key string, value []byte) error {
		size := int64(headerSize + len(key) + len(value) + crc32.Size)
		if log.committed += size; key == versionKey && log.committed == size {
			versioned = true
			return checkVersion(string(value), formatVersion)
		}
		log.index[indexKey(key)] = span{log.committed - size, size}
		return nil
	})
	if err != nil || !whole || !versioned {
		_ = file.Close()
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
func scan(file io.Reader, visit visitor) (whole bool, err error) {
	reader := bufio.NewReaderSize(file, 8*maxRecord)
	for whole = true; ; {
		header, err := reader.Peek(headerSize)
		if len(header) == 0 {
			return whole && errors.Is(err, io.EOF), nil
		}
		record, _ := reader.Peek(int(min(recordSize(header), maxRecord)))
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
	return j.replace(path, func(w io.Writer) error {
		buffer := bufio.NewWriter(w)
		_, _ = buffer.Write(appendRecord(nil, versionKey, []byte(formatVersion)))
		kept := 0
		whole, err := salvage(path, func(key string, value []byte) error {
			if key == versionKey {
				return nil
			}
			kept++
			_, err := buffer.Write(appendRecord(buffer.AvailableBuffer(), key, value))
			return err
		})
		if err != nil {
			return err
		}
		if !whole {
			slog.Warn(damageWarning, "file", path, "kept", kept)
		}
		return buffer.Flush()
	})
}

// salvage visits the results in a file that indexLog did not take, and reports
// whether none was lost.
func salvage(path string, visit visitor) (whole bool, err error) {
	file, err := os.Open(path)
	if err != nil {
		return errors.Is(err, fs.ErrNotExist), nil
	}
	defer file.Close()
	if old := openVersion1(file); old != nil {
		return old.results(visit)
	}
	_, err = scan(file, visit)
	return false, err
}
