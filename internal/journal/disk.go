package journal

import (
	"io"
	"io/fs"
	"os"

	"github.com/sboed/sboed/internal/atomicfile"
)

// fileSystem has every operation that the journal makes on its files, but for flock.
type fileSystem interface {
	open(path string, flag int) (handle, error)
	list(dir string) ([]fs.DirEntry, error)
	makeDir(path string, mode fs.FileMode) error
	remove(path string) error
	// replace is [atomicfile.Stream].
	replace(path, drafts string, fill func(io.Writer) error) error
}

// handle is an open file.
type handle interface {
	io.ReaderAt
	io.WriterAt
	io.Closer
	Stat() (fs.FileInfo, error)
	Sync() error
	Truncate(size int64) error
}

// Tests replace disk with one that fails.
var disk fileSystem = system{}

type system struct{}

func (system) open(path string, flag int) (handle, error) {
	opened, err := os.OpenFile(path, flag, 0o600)
	if err != nil {
		return nil, err
	}
	return opened, nil
}

func (system) list(dir string) ([]fs.DirEntry, error)      { return os.ReadDir(dir) }
func (system) makeDir(path string, mode fs.FileMode) error { return os.MkdirAll(path, mode) }
func (system) remove(path string) error                    { return os.RemoveAll(path) }

func (system) replace(path, drafts string, fill func(io.Writer) error) error {
	return atomicfile.Stream(path, drafts, 0o600, fill)
}
