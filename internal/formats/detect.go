package formats

import (
	"bytes"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/sboed/sboed/internal/formats/abaqus"
	"github.com/sboed/sboed/internal/formats/dolfin"
	"github.com/sboed/sboed/internal/formats/gmsh"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/hdf5"
	"github.com/sboed/sboed/internal/formats/matlab"
	"github.com/sboed/sboed/internal/formats/medit"
	"github.com/sboed/sboed/internal/formats/metaimage"
	"github.com/sboed/sboed/internal/formats/mgh"
	"github.com/sboed/sboed/internal/formats/nifti"
	"github.com/sboed/sboed/internal/formats/npy"
	"github.com/sboed/sboed/internal/formats/nrrd"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/tetgen"
	"github.com/sboed/sboed/internal/formats/text"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/internal/formats/vtk"
	"github.com/sboed/sboed/internal/formats/vtu"
	"github.com/sboed/sboed/internal/formats/xdmf"
)

// sniffBytes is how far into a file its format's marker may lie.
const sniffBytes = 1 << 16

// content says how a file is read. For a table or an unknown format it is empty.
type content struct {
	image     func() (*voxel.Image, error)
	grid      func(data []byte) (*grid.Grid, error) // of the file, without any gzip
	variables []raw.Variable                        // of a file of arrays, which may make a grid too
	hasArrays bool
	err       error // from listing the variables, or naming a format that is not read
}

func (f *File) content() *content {
	if f.detected == nil {
		f.detected = f.detect()
	}
	return f.detected
}

func (f *File) detect() *content {
	start := raw.Start(f.Data, sniffBytes)
	if image := f.imageParser(start); image != nil {
		return &content{image: image}
	}
	c := &content{hasArrays: true}
	switch {
	case bytes.HasPrefix(f.Data, []byte(npy.Magic)):
		c.variables = []raw.Variable{{Read: func() (*raw.Array, error) { return npy.Parse(f.Data) }}}
	case npy.DetectArchive(f.Data):
		c.variables, c.err = npy.ParseArchive(f.Data)
	case matlab.Detect(f.Data):
		if c.variables, c.err = matlab.Parse(f.Data); c.err == nil && matlab.HasMesh(c.variables) {
			c.grid = func([]byte) (*grid.Grid, error) { return matlab.Mesh(c.variables) }
		}
	case hdf5.Detect(f.Data):
		c.openHDF5(f.Data)
	default:
		return &content{grid: f.meshParser(text.Narrow(start))}
	}
	return c
}

func (c *content) openHDF5(data []byte) {
	if c.err = foreignHDF5(data); c.err != nil {
		return
	}
	file, err := hdf5.Open(data)
	if c.err = err; err == nil {
		c.variables, c.err = file.Variables()
	}
	if dolfin.MeshGroup(c.variables) != "" {
		c.grid = func([]byte) (*grid.Grid, error) { return dolfin.ParseHDF5(c.variables) }
	}
}

// imageParser goes by the name for the .img half of a pair, which holds only voxels.
func (f *File) imageParser(start []byte) func() (*voxel.Image, error) {
	switch {
	case f.extension() == ".img" && exists(f.files.resolve(f.twin(".hdr"))):
		return func() (*voxel.Image, error) {
			header, err := f.companion(filepath.Base(f.twin(".hdr")))
			if err != nil {
				return nil, err
			}
			return nifti.Parse(header, func() ([]byte, bool, error) { return f.Data, isGzipName(f.Path), nil })
		}
	case nifti.Detect(start):
		return func() (*voxel.Image, error) {
			return nifti.Parse(f.Data, func() ([]byte, bool, error) {
				voxels, err := f.companion(filepath.Base(f.twin(".img")))
				return voxels, isGzipName(f.twin(".img")), err
			})
		}
	case bytes.HasPrefix(text.Narrow(f.Data[:min(len(f.Data), sniffBytes)]), []byte(nrrd.Magic)):
		return func() (*voxel.Image, error) { return nrrd.Parse(f.Data, f.companion) }
	case metaimage.Detect(text.Narrow(f.Data[:min(len(f.Data), sniffBytes)])):
		return func() (*voxel.Image, error) { return metaimage.Parse(f.Data, f.companion) }
	case mgh.Detect(start):
		return func() (*voxel.Image, error) { return mgh.Parse(f.Data) }
	}
	return nil
}

// meshParser goes by the name for TetGen's files, which hold only numbers.
func (f *File) meshParser(start []byte) func([]byte) (*grid.Grid, error) {
	switch has := func(marker string) bool { return bytes.Contains(start, []byte(marker)) }; {
	case has("$MeshFormat"):
		return gmsh.Parse
	case has(vtk.Magic):
		return vtk.Parse
	case has("<VTKFile"):
		_, time := grid.CutTime(f.Part)
		return func(data []byte) (*grid.Grid, error) { return vtu.Parse(data, f.companion, time) }
	case has("<Xdmf"):
		return func(data []byte) (*grid.Grid, error) { return xdmf.Parse(data, f.companion) }
	case has("<dolfin"):
		return dolfin.Parse
	case medit.Detect(start):
		return medit.Parse
	case abaqus.Detect(start):
		return func(data []byte) (*grid.Grid, error) { return abaqus.Parse(data, f.companion) }
	case f.extension() == ".node" || f.extension() == ".ele":
		return f.parseTetGen
	}
	return nil
}

func (f *File) parseTetGen([]byte) (_ *grid.Grid, err error) {
	var pair [2][]byte
	for i, extension := range []string{".node", ".ele"} {
		if pair[i], err = f.companion(filepath.Base(f.twin(extension))); err == nil {
			pair[i], err = raw.Gunzip(pair[i])
		}
		if err != nil {
			return nil, err
		}
	}
	return tetgen.Parse(pair[0], pair[1])
}

// spaceNote is how 3D Slicer, and tools after it, declare the frame in a title or comment.
var spaceNote = regexp.MustCompile(`(?i)\bSPACE\s*=\s*"?(LPS|RAS)\b`)

func notedAnatomy(data []byte) grid.Anatomy {
	if match := spaceNote.FindSubmatch(text.Narrow(data[:min(len(data), sniffBytes)])); match != nil {
		return grid.ParseAnatomy(string(match[1]))
	}
	return ""
}

func isGzipName(name string) bool { return strings.EqualFold(filepath.Ext(name), ".gz") }

// stem returns the name as written, without any .gz.
func (f *File) stem() string {
	if isGzipName(f.written) {
		return f.written[:len(f.written)-len(".gz")]
	}
	return f.written
}

func (f *File) extension() string { return strings.ToLower(filepath.Ext(f.stem())) }

// twin returns the name of the file beside this one with another extension.
func (f *File) twin(extension string) string {
	base := strings.TrimSuffix(f.stem(), filepath.Ext(f.stem()))
	for _, ending := range []string{extension, extension + ".gz", strings.ToUpper(extension)} {
		if exists(f.files.resolve(base + ending)) {
			return base + ending
		}
	}
	return base + extension
}
