// Package tensors keeps matrices in safetensors files, along with a kind, a
// format version and a description in JSON.
package tensors

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/nlpodyssey/safetensors"
)

// maxHeader has room for some 40,000 tensors.
const maxHeader = 4 << 20

// Format is a kind of file and its newest version.
type Format struct {
	Name    string
	Version int
}

// Set holds matrices by name.
type Set map[string]safetensors.TensorView

type number interface{ float32 | float64 }

func dataType[T number]() safetensors.DType {
	if binary.Size(T(0)) == 4 {
		return safetensors.F32
	}
	return safetensors.F64
}

// Put adds a row-major matrix to s.
func Put[T number](s Set, name string, rows, cols int, values []T) {
	data, _ := binary.Append(nil, binary.LittleEndian, values) // floats always encode
	view, err := safetensors.NewTensorView(dataType[T](), []uint64{uint64(rows), uint64(cols)}, data)
	if err != nil {
		panic(err)
	}
	s[name] = view
}

// Get returns a matrix that must have the given type and shape, and be finite.
// It allocates no more than the file holds.
func Get[T number](s Set, name string, rows, cols int) ([]T, error) {
	view, found := s[name]
	if !found {
		return nil, fmt.Errorf("tensor %q is missing", name)
	}
	if rows < 1 || cols < 1 || view.DType() != dataType[T]() || !slices.Equal(view.Shape(), []uint64{uint64(rows), uint64(cols)}) {
		return nil, fmt.Errorf("tensor %q is %v %v, want %v [%d %d]", name, view.DType(), view.Shape(), dataType[T](), rows, cols)
	}
	values := make([]T, rows*cols)
	if _, err := binary.Decode(view.Data(), binary.LittleEndian, values); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(values, func(v T) bool { return !(math.Abs(float64(v)) <= math.MaxFloat32) }) {
		return nil, fmt.Errorf("tensor %q has a value that is not finite", name)
	}
	return values, nil
}

// Encode returns the bytes of a file.
func Encode[D any](f Format, description D, s Set) ([]byte, error) {
	text, err := json.Marshal(description)
	if err != nil {
		return nil, err
	}
	return safetensors.Serialize(s, map[string]string{
		"format": f.Name, "format_version": strconv.Itoa(f.Version),
		"description": string(text), "checksum": checksum(text, s),
	})
}

// Decode reads a whole file, whose bytes the set shares.
func Decode[D any](f Format, file []byte) (D, Set, error) {
	description, meta, err := readHeader[D](f, bytes.NewReader(file))
	if err != nil {
		return description, nil, err
	}
	content, err := safetensors.Deserialize(file)
	if err != nil {
		return description, nil, fmt.Errorf("the file is damaged or cut short: %w", err)
	}
	s := Set{}
	for _, tensor := range content.Tensors() {
		s[tensor.Name] = tensor.TensorView
	}
	if checksum([]byte(meta["description"]), s) != meta["checksum"] {
		return description, nil, errors.New("the file is damaged: its checksum does not match")
	}
	return description, s, nil
}

// Describe reads only the start of a file.
func Describe[D any](f Format, r io.Reader) (D, error) {
	description, _, err := readHeader[D](f, r)
	return description, err
}

func readHeader[D any](f Format, r io.Reader) (description D, meta map[string]string, err error) {
	var size uint64
	if err := binary.Read(r, binary.LittleEndian, &size); err != nil || size > maxHeader {
		return description, nil, fmt.Errorf("not a %s file: it has no safetensors header of at most %d MiB", f.Name, maxHeader>>20)
	}
	var header struct {
		Meta map[string]string `json:"__metadata__"`
	}
	if err := json.NewDecoder(io.LimitReader(r, int64(size))).Decode(&header); err != nil {
		return description, nil, fmt.Errorf("the header is damaged or cut short: %w", err)
	}
	version, err := strconv.Atoi(header.Meta["format_version"])
	switch {
	case header.Meta["format"] != f.Name || err != nil || version < 1:
		return description, nil, fmt.Errorf("a safetensors file, but not a %s file", f.Name)
	case version > f.Version:
		return description, nil, fmt.Errorf("format version %d is newer than this program's %d: upgrade the program", version, f.Version)
	}
	if err := json.Unmarshal([]byte(header.Meta["description"]), &description); err != nil {
		return description, nil, fmt.Errorf("the description is damaged: %w", err)
	}
	return description, header.Meta, nil
}

// checksum is the CRC-32 of the description and then of the tensors by name.
func checksum(description []byte, s Set) string {
	sum := crc32.ChecksumIEEE(description)
	for _, name := range slices.Sorted(maps.Keys(s)) {
		sum = crc32.Update(sum, crc32.IEEETable, s[name].Data())
	}
	return fmt.Sprintf("%08x", sum)
}
