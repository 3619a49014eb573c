// Package nrrd reads NRRD images, with attached or detached headers, and the
// names in 3D Slicer's segmentations.
package nrrd

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/text"
	"github.com/sboed/sboed/internal/formats/voxel"
)

// Magic starts every file.
const Magic = "NRRD00"

const maxAxes = 16

var typeAffixes = regexp.MustCompile(`^(unsigned |signed |u)|( int|_t)$`)

// types goes by names without those affixes.
var types = map[string]raw.Type{
	"char": raw.Int8, "int8": raw.Int8, "short": raw.Int16, "int16": raw.Int16, "int": raw.Int32, "int32": raw.Int32,
	"longlong": raw.Int64, "long long": raw.Int64, "int64": raw.Int64, "float": raw.Float32, "double": raw.Float64,
}

var encodings = map[string]voxel.Encoding{
	"raw": voxel.Plain, "gz": voxel.Deflated, "gzip": voxel.Deflated, "bz2": voxel.Bzip2, "bzip2": voxel.Bzip2,
	"hex": voxel.Hex, "txt": voxel.Text, "text": voxel.Text, "ascii": voxel.Text,
}

type header struct {
	fields map[string]string // by lower-case name, without spaces
	keys   map[string]string
}

// Parse reads a .nrrd or .nhdr file. An axis that is not in space gives the volumes.
func Parse(data []byte, open raw.Open) (*voxel.Image, error) {
	c := raw.NewCursor(text.Narrow(data))
	h := readHeader(c)
	if !c.OK() {
		return nil, c.Err()
	}
	image, err := h.describe()
	if err != nil {
		return nil, err
	}
	list, err := h.orient(image)
	if err != nil {
		return nil, err
	}
	if err := h.fill(image, c.Bytes(c.Remaining()), open); err != nil {
		return nil, err
	}
	if list >= 0 {
		image.Unweave(list)
	}
	h.nameSegments(image)
	return image, nil
}

// readHeader reads up to the blank line that the data follows.
func readHeader(c *raw.Cursor) *header {
	h := &header{map[string]string{}, map[string]string{}}
	c.Line()
	for line := c.Line(); line != ""; line = c.Line() {
		name, value, ok := strings.Cut(line, ":")
		switch key, keyValue, isKey := strings.Cut(line, ":="); {
		case line[0] == '#':
		case isKey && !strings.Contains(key, ": "):
			h.keys[key] = strings.ToValidUTF8(keyValue, "?")
		case ok:
			h.fields[strings.ToLower(strings.ReplaceAll(name, " ", ""))] = strings.TrimSpace(value)
		case !strings.HasPrefix(h.fields["datafile"], "LIST"):
			c.Failf("%.40q is not of the form FIELD: VALUE", line)
		}
	}
	return h
}

func (h *header) word(field string) string { return strings.ToLower(h.fields[field]) }

func (h *header) describe() (image *voxel.Image, err error) {
	image = &voxel.Image{Type: types[typeAffixes.ReplaceAllString(h.word("type"), "")], Order: binary.LittleEndian, Slope: 1}
	if image.Type.Kind == raw.Int && strings.HasPrefix(h.word("type"), "u") {
		image.Type.Kind = raw.Uint
	}
	if !image.Type.Valid() {
		return nil, fmt.Errorf("the type %.40q is not supported", h.fields["type"])
	}
	if h.word("endian") == "big" {
		image.Order = binary.BigEndian
	}
	if image.Shape, err = raw.ParseShape(h.fields["sizes"]); err != nil {
		return nil, fmt.Errorf("sizes: %w", err)
	}
	if n := len(image.Shape); n == 0 || n > maxAxes || strconv.Itoa(n) != h.fields["dimension"] {
		return nil, fmt.Errorf("its dimension %.20q does not go with its sizes %.40q", h.fields["dimension"], h.fields["sizes"])
	}
	return image, nil
}

func (h *header) fill(image *voxel.Image, data []byte, open raw.Open) error {
	encoding := encodings[h.word("encoding")]
	if encoding == 0 {
		return fmt.Errorf("the encoding %.40q is not supported; only raw, gzip, bzip2, hex and text are", h.fields["encoding"])
	}
	if image.Type.Size > 1 && encoding != voxel.Text && h.word("endian") != "big" && h.word("endian") != "little" {
		return errors.New(`it needs the line "endian: little" or "endian: big"`)
	}
	lines, linesErr := strconv.Atoi(cmp.Or(h.fields["lineskip"], "0"))
	skip, skipErr := strconv.Atoi(cmp.Or(h.fields["byteskip"], "0"))
	err := cmp.Or(linesErr, skipErr)
	switch name := h.fields["datafile"]; {
	case err != nil:
		return fmt.Errorf("line skip and byte skip must be whole numbers: %w", err)
	case strings.HasPrefix(name, "LIST") || strings.Contains(name, "%") && len(strings.Fields(name)) >= 4:
		return errors.New("voxels in several files are not supported; join them with: teem-unu save -f nrrd -i IN.nhdr -o OUT.nrrd")
	case name != "":
		if data, err = open(name); err != nil {
			return err
		}
	}
	for ; lines > 0 && len(data) > 0; lines-- {
		_, data, _ = bytes.Cut(data, []byte("\n"))
	}
	return image.Fill(data, encoding, skip)
}

// nameSegments reads Slicer's names. Segments that overlap lie in several layers,
// and before Slicer 4.11 each had the value 1 in a layer of its own.
func (h *header) nameSegments(image *voxel.Image) {
	layers := map[int]map[int32]string{}
	for i := 0; ; i++ {
		key := func(name string) string { return h.keys[fmt.Sprintf("Segment%d_%s", i, name)] }
		if key("ID") == "" && key("Name") == "" {
			break
		}
		layer, layerErr := strconv.Atoi(cmp.Or(key("Layer"), strconv.Itoa(min(i, image.NumVolumes()-1))))
		value, valueErr := strconv.ParseInt(cmp.Or(key("LabelValue"), "1"), 10, 32)
		if layers[layer] == nil {
			layers[layer] = map[int32]string{}
		}
		if _, taken := layers[layer][int32(value)]; layerErr == nil && valueErr == nil && !taken {
			layers[layer][int32(value)] = key("Name")
		}
	}
	if image.NumVolumes() > 1 {
		image.LayerNames = layers
	} else {
		image.Names = layers[0]
	}
}
