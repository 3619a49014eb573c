// Package metaimage reads ITK's MetaImage files, .mha and .mhd, which are in LPS.
package metaimage

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/text"
	"github.com/sboed/sboed/internal/formats/voxel"
)

// The first letters of a truth value.
const yes, no = "Tt1", "Ff0"

var marker = regexp.MustCompile(`^\s*(?:\w+\s*=.*\s+)*NDims\s*=`)

var types = map[string]raw.Type{
	"CHAR": raw.Int8, "UCHAR": raw.Uint8, "SHORT": raw.Int16, "USHORT": raw.Uint16, "INT": raw.Int32, "UINT": raw.Uint32,
	"LONG": raw.Int32, "ULONG": raw.Uint32, "LONG_LONG": raw.Int64, "ULONG_LONG": raw.Uint64, "FLOAT": raw.Float32, "DOUBLE": raw.Float64,
}

// Detect reports whether the start of a file is a header.
func Detect(start []byte) bool {
	return marker.MatchString(strings.ReplaceAll(string(start), "\r", "\n"))
}

// header keeps the first error in its fields.
type header struct {
	fields map[string]string
	err    error
}

// Parse reads an image of 2 to 4 axes. A fourth, or the channels, give the volumes.
func Parse(data []byte, open raw.Open) (*voxel.Image, error) {
	c, h := raw.NewCursor(text.Narrow(data)), &header{fields: map[string]string{}}
	for h.fields["ElementDataFile"] == "" {
		if c.Remaining() == 0 {
			return nil, errors.New("the header ends without ElementDataFile")
		}
		name, value, _ := strings.Cut(c.Line(), "=")
		h.fields[strings.TrimSpace(name)] = strings.TrimSpace(value)
	}
	image, err := h.describe()
	if err != nil {
		return nil, err
	}
	channels, skip := h.number("ElementNumberOfChannels", 1), h.number("HeaderSize", 0)
	if h.err != nil {
		return nil, h.err
	}
	if !raw.IsInt32(skip) || !raw.IsInt32(channels) || channels != 1 && len(image.Shape) > 3 {
		return nil, fmt.Errorf("%g channels of shape %v after %g bytes are not supported", channels, image.Shape, skip)
	}
	if channels != 1 {
		image.Shape = slices.Insert(image.Shape, 0, int(channels))
	}
	if err := h.fill(image, c.Bytes(c.Remaining()), int(skip), open); err != nil {
		return nil, err
	}
	if channels != 1 {
		image.Unweave(0)
	}
	return image, nil
}

func (h *header) is(name, values string) bool {
	return h.fields[name] != "" && strings.Contains(values, h.fields[name][:1])
}

// numbers returns the n numbers of the first of names that is there, or nil.
func (h *header) numbers(n int, names ...string) []float64 {
	for _, name := range names {
		if h.fields[name] == "" {
			continue
		}
		numbers, err := raw.ParseFloats([]byte(h.fields[name]))
		if err == nil && len(numbers) == n {
			return numbers
		}
		h.err = cmp.Or(h.err, fmt.Errorf("%s is %.60q, but must be %d numbers", name, h.fields[name], n))
	}
	return nil
}

func (h *header) number(name string, otherwise float64) float64 {
	return append(h.numbers(1, name), otherwise)[0]
}

func (h *header) describe() (image *voxel.Image, err error) {
	image = &voxel.Image{
		Type: types[strings.TrimSuffix(strings.TrimPrefix(h.fields["ElementType"], "MET_"), "_ARRAY")], Order: binary.LittleEndian,
		Slope: h.number("ElementToIntensityFunctionSlope", 1), Intercept: h.number("ElementToIntensityFunctionOffset", 0),
		Unit: grid.ParseUnit(h.fields["DistanceUnits"]),
	}
	if !image.Type.Valid() {
		return nil, fmt.Errorf("the ElementType %.40q is not supported", h.fields["ElementType"])
	}
	if h.is("BinaryDataByteOrderMSB", yes) || h.is("ElementByteOrderMSB", yes) {
		image.Order = binary.BigEndian
	}
	if image.Shape, err = raw.ParseShape(h.fields["DimSize"]); err != nil {
		return nil, fmt.Errorf("DimSize: %w", err)
	}
	n := len(image.Shape)
	if n < 2 || n > 4 || float64(n) != h.number("NDims", 0) {
		return nil, fmt.Errorf("NDims is %.20q and DimSize %.40q, but an image has 2 to 4 axes", h.fields["NDims"], h.fields["DimSize"])
	}
	edges := h.numbers(n, "ElementSpacing", "ElementSize")
	directions := h.numbers(n*n, "TransformMatrix", "Rotation", "Orientation") // one axis after another
	steps := make([][]float64, min(n, 3))
	for axis := range steps {
		steps[axis] = make([]float64, n)
		if steps[axis][axis] = 1; directions != nil {
			copy(steps[axis], directions[axis*n:])
		}
		if edges != nil {
			floats.Scale(edges[axis], steps[axis])
		}
	}
	image.Affine = voxel.FromAxes(steps, h.numbers(n, "Offset", "Origin", "Position"))
	image.FromLPS()
	return image, nil
}

func (h *header) fill(image *voxel.Image, data []byte, skip int, open raw.Open) (err error) {
	switch name := h.fields["ElementDataFile"]; {
	case strings.HasPrefix(name, "LIST") || strings.Contains(name, "%") && len(strings.Fields(name)) >= 4:
		return errors.New("voxels in several files are not supported; join them with: plastimatch convert --input IN.mhd --output-img OUT.mha")
	case !strings.EqualFold(name, "LOCAL"):
		if data, err = open(name); err != nil {
			return err
		}
	case skip > 0:
		return errors.New("a HeaderSize above 0 is not supported where the voxels are LOCAL")
	}
	switch {
	case h.is("CompressedData", yes):
		return image.Fill(data[min(max(skip, 0), len(data)):], voxel.Deflated, 0)
	case h.is("BinaryData", no):
		return image.Fill(data, voxel.Text, skip)
	}
	return image.Fill(data, voxel.Plain, skip)
}
