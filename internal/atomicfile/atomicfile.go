// Package atomicfile replaces files so that a reader, or a program that starts
// after a crash, finds the old content or the new, never a part of either.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces the file at path with data. A file that exists keeps its
// permissions; a new one gets mode, less the umask.
func Write(path string, data []byte, mode fs.FileMode) error {
	return Stream(path, filepath.Dir(path), mode, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Stream is Write for the content that fill writes, unbuffered. The content
// grows in a draft in the directory drafts, which must be on the file system
// of path. After an error the draft is gone and the file is as it was.
func Stream(path, drafts string, mode fs.FileMode, fill func(io.Writer) error) error {
	name := filepath.Join(drafts, ".draft-"+rand.Text())
	draft, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return blame(path, name, err)
	}
	if old, absent := os.Stat(path); absent == nil && old.Mode().IsRegular() {
		// Some file systems have no permissions, which is no reason to fail.
		_ = draft.Chmod(old.Mode().Perm())
	}
	if err = fill(draft); err == nil {
		err = draft.Sync()
	}
	// Windows renames only files that are closed.
	if closing := draft.Close(); err == nil {
		err = closing
	}
	if err == nil {
		err = os.Rename(name, path)
	}
	if err != nil {
		_ = os.Remove(name)
	}
	return blame(path, name, err)
}

// blame makes an error about the draft name the file that the user knows.
func blame(path, draft string, err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok && failed.Path == draft {
		return &fs.PathError{Op: "write", Path: path, Err: failed.Err}
	}
	if failed, ok := errors.AsType[*os.LinkError](err); ok && failed.Old == draft {
		return &fs.PathError{Op: "write", Path: path, Err: failed.Err}
	}
	return err
}
