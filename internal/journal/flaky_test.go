package journal

import (
	"io"
	"io/fs"
	"sync"

	"github.com/gofrs/flock"
)

// flaky is a disk whose operations fail from number first to number last.
type flaky struct {
	system
	first, last int
	cause       error
	// late operations fail after they have taken effect, as when a server's reply is lost.
	late bool

	mu    sync.Mutex
	count int
}

func (d *flaky) do(name, path string, operation func() error) error {
	d.mu.Lock()
	d.count++
	fails := d.first <= d.count && d.count <= d.last
	d.mu.Unlock()
	if !fails {
		return operation()
	}
	if d.late {
		_ = operation()
	}
	return &fs.PathError{Op: name, Path: path, Err: d.cause}
}

func (d *flaky) operations() int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.count
}

func (d *flaky) tryFlock(file *flock.Flock) (bool, error) {
	if err := d.do("open", file.Path(), func() error { return nil }); err != nil {
		return false, err
	}
	return true, nil // which leaves the owner's file to keep a second coordinator out
}

func (d *flaky) open(path string, flag int) (handle, error) {
	var opened handle
	err := d.do("open", path, func() (err error) { opened, err = d.system.open(path, flag); return err })
	if err == nil {
		return &flakyHandle{handle: opened, disk: d, path: path}, nil
	} else if opened != nil {
		_ = opened.Close()
	}
	return nil, err
}

func (d *flaky) list(dir string) (entries []fs.DirEntry, err error) {
	err = d.do("readdir", dir, func() (err error) { entries, err = d.system.list(dir); return err })
	return entries, err
}

func (d *flaky) makeDir(path string, mode fs.FileMode) error {
	return d.do("mkdir", path, func() error { return d.system.makeDir(path, mode) })
}

func (d *flaky) remove(path string) error {
	return d.do("remove", path, func() error { return d.system.remove(path) })
}

func (d *flaky) replace(path, drafts string, fill func(io.Writer) error) error {
	return d.do("rename", path, func() error {
		return d.system.replace(path, drafts, func(w io.Writer) error {
			return fill(io.NewOffsetWriter(&flakyHandle{handle: w.(handle), disk: d, path: path}, 0))
		})
	})
}

// flakyHandle stays stale once it has failed. What fails to be read or written is half done.
type flakyHandle struct {
	handle
	disk  *flaky
	path  string
	stale error
}

func (h *flakyHandle) do(name string, operation func() error) error {
	if h.stale != nil {
		return h.stale
	}
	err := h.disk.do(name, h.path, operation)
	if failed, ok := err.(*fs.PathError); ok && failed.Err == h.disk.cause { //nolint:errorlint // it is not wrapped
		h.stale = err
	}
	return err
}

func (h *flakyHandle) transfer(name string, move func([]byte, int64) (int, error), data []byte, offset int64) (n int, err error) {
	err = h.do(name, func() (err error) { n, err = move(data, offset); return err })
	if h.stale != nil {
		n, _ = move(data[:len(data)/2], offset)
	}
	return n, err
}

func (h *flakyHandle) ReadAt(data []byte, offset int64) (int, error) {
	return h.transfer("read", h.handle.ReadAt, data, offset)
}

func (h *flakyHandle) WriteAt(data []byte, offset int64) (int, error) {
	return h.transfer("write", h.handle.WriteAt, data, offset)
}

func (h *flakyHandle) Stat() (info fs.FileInfo, err error) {
	err = h.do("stat", func() (err error) { info, err = h.handle.Stat(); return err })
	return info, err
}

func (h *flakyHandle) Sync() error { return h.do("sync", func() error { return nil }) }

func (h *flakyHandle) Truncate(size int64) error {
	return h.do("truncate", func() error { return h.handle.Truncate(size) })
}

func (h *flakyHandle) Close() error {
	err := h.handle.Close()
	return h.disk.do("close", h.path, func() error { return err })
}

// during makes the journal use a flaky disk for one call.
func (d *flaky) during(do func() error) error {
	soundDisk, soundFlock := disk, tryFlock
	defer func() { disk, tryFlock = soundDisk, soundFlock }()
	disk, tryFlock = d, d.tryFlock
	return do()
}
