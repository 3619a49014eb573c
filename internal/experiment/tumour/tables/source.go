package tables

import (
	"math"

	"github.com/sboed/sboed/internal/experiment/anatomy"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/numerics/fem"
)

// starterBlocks is about how many blocks a starter study lays over an image, at most.
const starterBlocks = 5000

// Source says what a starter study is to mesh, in the keys of [mesh]. Its paths
// start from the working directory. With no File, the mesh is the built-in one.
type Source struct {
	File, Labels       string
	Slice              *int
	Axis               int
	Resolution, Margin float64
	VoxelSize          []float64
}

// domain reads the mesh, and settles the resolution and the margin if they apply.
func (s *Source) domain() (*grid.Domain, error) {
	if s.File == "" {
		return s.builtin()
	}
	files := formats.Files{VoxelSize: s.VoxelSize, TrustPixdim: true}
	file, err := files.Open(s.File)
	if err != nil {
		return nil, err
	}
	if file.IsImage() {
		return s.meshImage(file)
	}
	if s.Slice != nil || s.Resolution != 0 {
		return nil, fault.Inputf("--slice and --resolution apply to an image, and %s is not one", s.File)
	}
	return file.LabelledMesh(s.Labels)
}

func (s *Source) builtin() (*grid.Domain, error) {
	if s.Labels != "" || s.Slice != nil || s.VoxelSize != nil {
		return nil, fault.Inputf("--labels, --slice and --voxel-size need --mesh")
	}
	if s.Resolution == 0 {
		s.Resolution = anatomy.DefaultBrain
	}
	if s.Resolution < anatomy.FinestBrain || s.Resolution > anatomy.CoarsestBrain {
		return nil, fault.Inputf("--resolution is %g, but must be from %g to %g for the built-in mesh", s.Resolution, anatomy.FinestBrain, anatomy.CoarsestBrain)
	}
	return anatomy.Brain(s.Resolution), nil
}

func (s *Source) meshImage(file *formats.File) (*grid.Domain, error) {
	if s.Labels != "" {
		return nil, fault.Inputf("--labels does not apply to %s, whose voxels hold the labels", s.File)
	}
	image, err := file.Image()
	if err != nil {
		return nil, err
	}
	options := voxel.Options{
		Slice: s.Slice, Axis: s.Axis, Resolution: s.Resolution, Centred: true,
		Admit: func(dim int, nodes float64) error {
			return anatomy.Admit(fem.Sizes{Scheme: fem.Split, Dim: dim}, nodes, "raise --resolution")
		},
	}
	if s.Resolution == 0 {
		if err := s.settle(image, options); err != nil {
			return nil, file.Blame(err)
		}
		options.Resolution = s.Resolution
	}
	domain, err := voxel.Mesh(image, options)
	if err != nil {
		return nil, file.Blame(err)
	}
	file.Warn(domain.Warnings...)
	return domain, nil
}

// settle chooses a resolution that gives a few thousand nodes. In a volume that is
// too coarse for a tumour's front, so it is finer, and the mesh is cropped instead.
func (s *Source) settle(image *voxel.Image, options voxel.Options) error {
	tissue, err := voxel.Survey(image, options)
	if err != nil {
		return err
	}
	s.Resolution = significant(tissue.Resolution(tissue.Measure, starterBlocks), 3)
	usual := speciesOf(tissue.Length, unitOf(image.Space(), tissue.Length))
	margin := usual.speed()*usual.End + usual.tail()
	radius := margin + 1.5*usual.radius
	ball := 4 * math.Pi / 3 * radius * radius * radius
	const croppedBlocks = 5 * starterBlocks
	if finer := significant(tissue.Resolution(ball, croppedBlocks), 3); tissue.Dim == 3 && ball < tissue.Measure/2 && finer < s.Resolution {
		s.Resolution, s.Margin = finer, significant(margin, 2)
	}
	return nil
}
