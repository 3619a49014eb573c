// Package npy reads and writes NumPy's .npy files, and reads its .npz archives.
package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"codeberg.org/sbinet/npyio"
	"gonum.org/v1/gonum/mat"

	"github.com/sboed/sboed/internal/formats/raw"
)

// Magic starts every file.
const Magic = "\x93NUMPY"

// The header is parsed here because npyio panics on a damaged one, and
// allocates whatever it claims.
var (
	typePattern    = regexp.MustCompile(`'descr':\s*'([<>|=])([a-zA-Z])(\d*)'`)
	fortranPattern = regexp.MustCompile(`'fortran_order':\s*True`)
	shapePattern   = regexp.MustCompile(`'shape':\s*\(([\d\s,L]*)\)`)
	kinds          = map[string]raw.Kind{"f": raw.Float, "i": raw.Int, "u": raw.Uint, "b": raw.Uint}
)

// Parse reads an array of booleans, integers or floats, in either byte order
// and either index order.
func Parse(data []byte) (*raw.Array, error) {
	if !bytes.HasPrefix(data, []byte(Magic)) || len(data) < 12 {
		return nil, errors.New("not a NumPy .npy file")
	}
	c := raw.NewCursor(data[8:])
	c.Order = binary.LittleEndian
	lengthType := raw.Uint32
	if data[6] == 1 {
		lengthType = raw.Uint16
	}
	header := string(c.Bytes(c.Int(lengthType)))
	descr, dimensions := typePattern.FindStringSubmatch(header), shapePattern.FindStringSubmatch(header)
	if descr == nil || dimensions == nil {
		return nil, fmt.Errorf("%w: its header is %.80q", raw.ErrNotNumbers, strings.TrimSpace(header))
	}
	size, _ := strconv.Atoi(descr[3]) // no size is refused below
	element := raw.Type{Kind: kinds[descr[2]], Size: size}
	if !element.Valid() {
		return nil, fmt.Errorf("%w, but of type %q; save it as float64", raw.ErrNotNumbers, descr[2]+descr[3])
	}
	if descr[1] == ">" {
		c.Order = binary.BigEndian
	}
	shape, err := raw.ParseShape(strings.NewReplacer(",", " ", "L", "").Replace(dimensions[1]))
	if err != nil {
		return nil, err
	}
	count := raw.Product(shape...)
	if count > c.Remaining()/size {
		return nil, fmt.Errorf("the file is cut short: shape %v needs more than its %d bytes of data", shape, c.Remaining())
	}
	array := &raw.Array{Shape: shape, Values: c.Floats(element, count)}
	if fortranPattern.MatchString(header) {
		array = raw.FromFortran(shape, array.Values)
	}
	return array, c.Err()
}

// Write writes a one-dimensional float64 array.
func Write(w io.Writer, values []float64) error { return npyio.Write(w, values) }

// WriteRows writes a two-dimensional float64 array, from rows of one length.
func WriteRows(w io.Writer, rows [][]float64) error {
	if len(rows) == 0 || len(rows[0]) == 0 {
		return errors.New("an empty array cannot be written")
	}
	matrix := mat.NewDense(len(rows), len(rows[0]), nil)
	for i, row := range rows {
		matrix.SetRow(i, row)
	}
	return npyio.Write(w, matrix)
}
