package anatomy

import (
	"cmp"
	"errors"

	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/internal/study"
)

// CheckMesh checks what needs no file.
func (l *Loader) CheckMesh() {
	l.Positive("mesh.resolution", l.keys.Mesh.Resolution)
	study.Within(l.Document, "mesh.axis", l.keys.Mesh.Axis, 0, 2)
	if l.Files.TrustPixdim = l.isSplit(); l.Has("mesh.frame") {
		l.OneOf("mesh.frame", l.keys.Mesh.Frame, string(grid.RAS), string(grid.LPS))
		l.Files.MeshAnatomy = grid.Anatomy(l.keys.Mesh.Frame)
	}
	if l.Has("mesh.voxel_size") {
		edges := l.keys.Mesh.VoxelSize.Numbers()
		if len(edges) < 1 || len(edges) > 3 {
			l.Failf("mesh.voxel_size", "must be a number, or a list with one for each axis")
		}
		for _, edge := range edges {
			l.Positive("mesh.voxel_size", edge)
		}
		l.Files.VoxelSize = edges
	}
}

// Bounds keep a mesh that is built here affordable.
type Bounds struct {
	// Near, unless it is nil, returns the part of an image to mesh.
	Near func(*voxel.Image) voxel.Surroundings
	// Admit may refuse a mesh before it is built.
	Admit func(dim int, nodes float64) error
}

// LoadMesh sets the study's domain.
func (l *Loader) LoadMesh(bounds Bounds) {
	switch {
	case l.Has("mesh.builtin"):
		l.loadBuiltin(bounds)
	case !l.Has("mesh.file"):
		l.FailAt(l.Line("mesh"), errors.New("[mesh] needs file or builtin"))
	default:
		if file := l.Open("mesh.file", l.keys.Mesh.File); file != nil && file.IsImage() {
			l.loadImage(file, bounds)
		} else if file != nil {
			l.loadMeshFile(file)
		}
	}
}

func (l *Loader) forbidImageKeys() {
	const reason = "applies only when the mesh is an image"
	l.Forbid("mesh", reason, "slice", "axis")
	for _, name := range l.regionNames() {
		l.Forbid("regions."+name, reason, "values", "range")
	}
}

func (l *Loader) loadBuiltin(bounds Bounds) {
	l.OneOf("mesh.builtin", l.keys.Mesh.Builtin, "brain")
	l.Forbid("mesh", "cannot go with mesh.builtin", "file", "labels", "tag_array", "frame")
	l.forbidImageKeys()
	study.Within(l.Document, "mesh.resolution", l.keys.Mesh.Resolution, FinestBrain, CoarsestBrain)
	if !l.Has("mesh.resolution") {
		l.keys.Mesh.Resolution = DefaultBrain
	}
	if l.Err == nil {
		l.FailAt(l.Line("mesh"), bounds.Admit(2, brainNodes(l.keys.Mesh.Resolution)))
	}
	if l.Err == nil {
		l.Study.Domain = Brain(l.keys.Mesh.Resolution)
	}
}

func (l *Loader) loadMeshFile(file *formats.File) {
	l.Forbid("mesh", "applies only to an image or a builtin mesh", "resolution")
	l.forbidImageKeys()
	var labels *formats.File
	if l.Has("mesh.labels") {
		labels = l.Open("mesh.labels", l.keys.Mesh.Labels)
	}
	if l.Err == nil {
		l.Study.Domain, l.Err = file.Mesh(labels, l.keys.Mesh.TagArray)
	}
}

func (l *Loader) loadImage(file *formats.File, bounds Bounds) {
	l.Forbid("mesh", "does not apply to an image, whose voxels hold the labels", "labels", "tag_array")
	if l.keys.Mesh.Slice == nil {
		l.Forbid("mesh", "needs mesh.slice", "axis")
	}
	image, err := file.Image()
	if !l.Keep(err) {
		return
	}
	if image.Anatomy != "" {
		l.Forbid("mesh", "does not apply to an image that declares its frame, whose mesh is in RAS", "frame")
	}
	var near voxel.Surroundings
	if bounds.Near != nil {
		near = bounds.Near(image)
	}
	l.Study.Domain, err = voxel.Mesh(image, voxel.Options{
		Slice: l.keys.Mesh.Slice, Axis: l.keys.Mesh.Axis, Resolution: l.keys.Mesh.Resolution, Tag: l.voxelTagger(),
		Centred: l.isSplit(), Near: near, Admit: bounds.Admit,
	})
	if l.FailAt(l.Line("mesh"), file.Blame(err)); err == nil {
		file.Warn(l.Study.Domain.Warnings...)
		l.Study.Domain.Space.Anatomy = cmp.Or(l.Study.Domain.Space.Anatomy, l.Files.MeshAnatomy)
	}
}
