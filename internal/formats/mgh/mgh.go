// Package mgh reads FreeSurfer's MGH images, which gzipped are called MGZ.
package mgh

import (
	"bytes"
	"encoding/binary"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/voxel"
)

const headerBytes = 284

var types = map[int]raw.Type{0: raw.Uint8, 1: raw.Int32, 3: raw.Float32, 4: raw.Int16, 10: raw.Uint16}

// Detect reports whether the start of a file is a header. Its only mark is the
// version 1, before which newer files say what the values mean.
func Detect(start []byte) bool {
	return len(start) >= headerBytes && start[0] == 0 && start[3] == 1 && start[4] == 0 &&
		bytes.HasPrefix(start[20:], []byte{0, 0, 0}) && [4]byte(start[16:]) != [4]byte{}
}

// Parse reads a file, whose affine leads to the scanner's RAS in mm.
func Parse(data []byte) (*voxel.Image, error) {
	c := raw.NewCursor(raw.Start(data, headerBytes))
	c.Order = binary.BigEndian
	c.Int(raw.Int32)
	image := &voxel.Image{Order: c.Order, Slope: 1, Unit: grid.Millimetre, Anatomy: grid.RAS}
	image.Shape = []int{c.Int(raw.Int32), c.Int(raw.Int32), c.Int(raw.Int32)}
	if frames := c.Int(raw.Int32); frames != 1 {
		image.Shape = append(image.Shape, frames)
	}
	code, _, placed := c.Int(raw.Int32), c.Int(raw.Int32), c.Int(raw.Int16) > 0
	geometry := c.Floats(raw.Float32, 15) // the voxel's edges, each axis's direction, and the middle
	if !c.OK() {
		return nil, c.Err()
	}
	if image.Type = types[code]; !image.Type.Valid() {
		return nil, fmt.Errorf("MGH data type %d is not supported", code)
	}
	if !placed {
		geometry = []float64{1, 1, 1, -1, 0, 0, 0, 0, -1, 0, 1, 0, 0, 0, 0}
		image.Warnings = append(image.Warnings, "it has no geometry, so it is taken as coronal slices of 1 mm around the origin")
	}
	steps, origin := make([][]float64, 3), geometry[12:]
	for axis := range steps {
		steps[axis] = geometry[3+3*axis:][:3]
		floats.Scale(geometry[axis], steps[axis])
		floats.AddScaled(origin, -float64(image.Shape[axis])/2, steps[axis])
	}
	image.Affine = voxel.FromAxes(steps, origin)
	if bytes.HasPrefix(data, []byte(raw.GzipMagic)) {
		return image, image.Fill(data, voxel.Deflated, headerBytes)
	}
	return image, image.Fill(data, voxel.Plain, headerBytes)
}
