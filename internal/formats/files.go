// Package formats reads users' meshes, images and fields. It tells a file's
// format by its content; the packages below it parse one format each.
package formats

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/warning"
)

// Input identifies a file that was read.
type Input struct {
	Path   string `json:"path"` // as the user wrote it
	SHA256 string `json:"sha256"`
}

// Files opens files and keeps a record of them.
type Files struct {
	Dir      string // what relative paths start from; "" for the working directory
	Inputs   []Input
	Warnings *warning.List
	// VoxelSize, one edge or one for each axis, makes an image of a bare array.
	VoxelSize []float64
	// TrustPixdim lets a NIfTI header's voxel size overrule an sform of unit voxels.
	TrustPixdim bool
	// MeshAnatomy, unless it is "", is the frame of a mesh file, whatever that declares.
	MeshAnatomy grid.Anatomy
}

// File is the content of a file.
type File struct {
	Path string // from the working directory
	Data []byte
	Part string // what followed # in its name: an array, column, row or volume

	written  string
	files    *Files
	detected *content
}

// Open reads a whole file. Unless a file has the very name, "a.vtu#u" is a.vtu
// with the part u.
func (f *Files) Open(written string) (*File, error) {
	file := &File{Path: f.resolve(written), written: written, files: f}
	if i := strings.LastIndexByte(written, '#'); i > 0 && !exists(file.Path) {
		file.Path, file.written, file.Part = f.resolve(written[:i]), written[:i], written[i+1:]
	}
	var err error
	if file.Data, err = readLimited(file.Path); err != nil {
		if failed, ok := errors.AsType[*fs.PathError](err); ok {
			err = failed.Err
		}
		return nil, file.Blame(err)
	}
	sum := sha256.Sum256(file.Data)
	if input := (Input{written, hex.EncodeToString(sum[:])}); !slices.Contains(f.Inputs, input) {
		f.Inputs = append(f.Inputs, input)
	}
	return file, nil
}

func (f *Files) resolve(written string) string {
	if filepath.IsAbs(written) {
		return written
	}
	return filepath.Join(f.Dir, written)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func readLimited(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if info.Mode()&fs.ModeDevice != 0 {
		return nil, errors.New("it is a device, not a file")
	}
	if info.IsDir() {
		return nil, explainFolder(file)
	}
	if err := raw.CheckCount("bytes", int(info.Size()), raw.MaxFileBytes); err != nil {
		return nil, err
	}
	// A pipe has no size, so the limit applies again to what arrives.
	buffer := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	if _, err := buffer.ReadFrom(io.LimitReader(file, raw.MaxFileBytes+1)); err != nil {
		return nil, err
	}
	if buffer.Len() == 0 {
		return nil, errors.New("the file is empty")
	}
	return buffer.Bytes(), raw.CheckCount("bytes", buffer.Len(), raw.MaxFileBytes)
}

// Blame marks err as bad input in this file. It keeps nil.
func (f *File) Blame(err error) error {
	if err == nil {
		return nil
	}
	return fault.Input(fmt.Errorf("%s: %w", f.Path, err))
}

// Warn passes on warnings about this file.
func (f *File) Warn(warnings ...string) { f.files.Warnings.About(f.Path, warnings...) }

// Alert is Warn for what may well spoil the answer, and must be seen before any long work.
func (f *File) Alert(warnings ...string) {
	for _, text := range warnings {
		f.files.Warnings.Add(f.Path + ": " + text)
	}
}

// companion reads a file that this one names, relative to itself. Some programs
// name it from their own working directory, so it is also sought right beside.
func (f *File) companion(name string) ([]byte, error) {
	dir, name := filepath.Dir(f.written), strings.ReplaceAll(name, `\`, "/")
	if !filepath.IsAbs(name) {
		name = filepath.Join(dir, name)
	}
	if !exists(f.files.resolve(name)) {
		name = filepath.Join(dir, filepath.Base(name))
	}
	file, err := f.files.Open(name)
	if err != nil {
		return nil, fmt.Errorf("it needs %w; keep the files together", err)
	}
	return file.Data, nil
}
