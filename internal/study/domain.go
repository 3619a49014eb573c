package study

import (
	"cmp"
	"errors"

	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/voxel"
)

func (l loader) checkMesh() {
	l.positive("mesh.resolution", l.Mesh.Resolution)
	l.positive("mesh.margin", l.Mesh.Margin)
	within(l.document, "mesh.axis", l.Mesh.Axis, 0, 2)
	if l.files.TrustPixdim = l.isSplit(); l.has("mesh.frame") {
		l.oneOf("mesh.frame", l.Mesh.Frame, string(grid.RAS), string(grid.LPS))
		l.files.MeshAnatomy = grid.Anatomy(l.Mesh.Frame)
	}
	if l.has("mesh.voxel_size") {
		edges := l.Mesh.VoxelSize.numbers()
		if len(edges) < 1 || len(edges) > 3 {
			l.failf("mesh.voxel_size", "must be a number, or a list with one for each axis")
		}
		for _, edge := range edges {
			l.positive("mesh.voxel_size", edge)
		}
		l.files.VoxelSize, l.study.voxelSize = edges, edges
	}
}

func (l loader) loadMesh() {
	switch {
	case l.has("mesh.builtin"):
		l.loadBuiltin()
	case !l.has("mesh.file"):
		l.failAt(l.lines["mesh"], errors.New("[mesh] needs file or builtin"))
	default:
		if file := l.open("mesh.file", l.Mesh.File); file != nil && file.IsImage() {
			l.loadImage(file)
		} else if file != nil {
			l.loadMeshFile(file)
		}
	}
	if l.err == nil {
		l.study.Problem.Mesh = l.study.domain.Mesh
	}
}

func (l loader) forbidImageKeys() {
	const reason = "applies only when the mesh is an image"
	l.forbid("mesh", reason, "slice", "axis")
	for _, name := range l.regionNames() {
		l.forbid("regions."+name, reason, "values", "range")
	}
}

func (l loader) loadBuiltin() {
	l.oneOf("mesh.builtin", l.Mesh.Builtin, "brain")
	l.forbid("mesh", "cannot go with mesh.builtin", "file", "labels", "tag_array", "frame")
	l.forbidImageKeys()
	within(l.document, "mesh.resolution", l.Mesh.Resolution, finestBrain, coarsestBrain)
	if !l.has("mesh.resolution") {
		l.Mesh.Resolution = defaultBrain
	}
	if l.err == nil {
		l.failAt(l.lines["mesh"], l.admit(2, brainNodes(l.Mesh.Resolution)))
	}
	if l.err == nil {
		l.study.domain = brainDomain(l.Mesh.Resolution)
	}
}

func (l loader) loadMeshFile(file *formats.File) {
	l.forbid("mesh", "applies only to an image or a builtin mesh", "resolution")
	l.forbidImageKeys()
	var labels *formats.File
	if l.has("mesh.labels") {
		labels = l.open("mesh.labels", l.Mesh.Labels)
	}
	if l.err == nil {
		l.study.domain, l.err = file.Mesh(labels, l.Mesh.TagArray)
	}
}

func (l loader) loadImage(file *formats.File) {
	l.forbid("mesh", "does not apply to an image, whose voxels hold the labels", "labels", "tag_array")
	if l.Mesh.Slice == nil {
		l.forbid("mesh", "needs mesh.slice", "axis")
	}
	image, err := file.Image()
	if !l.keep(err) {
		return
	}
	if image.Anatomy != "" {
		l.forbid("mesh", "does not apply to an image that declares its frame, whose mesh is in RAS", "frame")
	}
	near := l.surroundings(image)
	l.narrowed = near.Points != nil
	l.study.domain, err = voxel.Mesh(image, voxel.Options{
		Slice: l.Mesh.Slice, Axis: l.Mesh.Axis, Resolution: l.Mesh.Resolution, Tag: l.voxelTagger(),
		Centred: l.isSplit(), Near: near, Admit: l.admit,
	})
	if l.failAt(l.lines["mesh"], file.Blame(err)); err == nil {
		file.Warn(l.study.domain.Warnings...)
		l.study.domain.Space.Anatomy = cmp.Or(l.study.domain.Space.Anatomy, l.files.MeshAnatomy)
	}
}
