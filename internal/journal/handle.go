package journal

import (
	"cmp"
	"errors"
	"io"
	"math"
	"os"
	"sync"
	"syscall"
)

var errClosed = errors.New("it is closed")

// file is opened when it is first used, and again after an error that may pass, since
// a stale handle stays stale. It is safe for concurrent use.
type file struct {
	path string
	flag int

	mu     sync.Mutex
	handle handle
	closed bool
}

// use retries an operation on the file.
func (f *file) use(operation func(handle) error) error {
	return retry(func() error {
		h, err := f.open()
		if err != nil {
			return err
		}
		if err = operation(h); mayPass(err) {
			f.discard(h)
		}
		return err
	})
}

func (f *file) open() (_ handle, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.closed {
		return nil, errClosed
	} else if f.handle == nil {
		f.handle, err = disk.open(f.path, f.flag)
	}
	return f.handle, err
}

func (f *file) discard(failed handle) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.handle == failed {
		_ = failed.Close()
		f.handle = nil
	}
}

// close has no error to report, since whatever was written has been synced.
func (f *file) close() {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.handle != nil {
		_ = f.handle.Close()
	}
	f.handle, f.closed = nil, true
}

func (f *file) ReadAt(data []byte, offset int64) (n int, err error) {
	err = f.use(func(h handle) (err error) {
		n, err = h.ReadAt(data, offset)
		return err
	})
	return n, err
}

func (f *file) reader() io.Reader { return io.NewSectionReader(f, 0, math.MaxInt64) }

func (f *file) size() (size int64, err error) {
	err = f.use(func(h handle) error {
		info, err := h.Stat()
		if err == nil {
			size = info.Size()
		}
		return err
	})
	return size, err
}

// readWhole gives no data for a directory, which thus counts as damage.
func readWhole(path string) (data []byte, err error) {
	f := &file{path: path, flag: os.O_RDONLY}
	defer f.close()
	size, err := f.size()
	if err == nil {
		data = make([]byte, size)
		var n int
		n, err = f.ReadAt(data, 0)
		data = data[:n]
	}
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, syscall.EISDIR) {
		return nil, err
	}
	return data, nil
}

// create makes a file, or fails with [os.ErrExist]. Only the server of a network file
// system can answer that, whatever its client remembers.
func create(path string, data []byte) error {
	err := retry(func() error {
		created, err := disk.open(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL)
		if err == nil {
			_ = created.Close() // it is empty
		}
		return err
	})
	if err != nil {
		return err
	}
	if err = overwrite(path, data); err != nil {
		_ = remove(path)
	}
	return err
}

// overwrite writes at the start of a file. Closing it is what tells other clients of NFS.
func overwrite(path string, data []byte) error {
	return retry(func() error {
		h, err := disk.open(path, os.O_WRONLY|os.O_CREATE)
		if err != nil {
			return err
		}
		_, err = h.WriteAt(data, 0)
		return cmp.Or(err, h.Close())
	})
}
