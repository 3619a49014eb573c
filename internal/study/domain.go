package study

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/voxel"
)

func (l loader) loadMesh() {
	l.positive("mesh.resolution", l.Mesh.Resolution)
	within(l.document, "mesh.axis", l.Mesh.Axis, 0, 2)
	switch {
	case l.err != nil:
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
	const reason = "applies only when the mesh is a NIfTI image"
	l.forbid("mesh", reason, "slice", "axis")
	for _, name := range l.regionNames() {
		l.forbid("regions."+name, reason, "values", "range")
	}
}

func (l loader) loadBuiltin() {
	l.oneOf("mesh.builtin", l.Mesh.Builtin, "brain")
	l.forbid("mesh", "cannot go with mesh.builtin", "file", "labels", "tag_array")
	l.forbidImageKeys()
	within(l.document, "mesh.resolution", l.Mesh.Resolution, finestBrain, coarsestBrain)
	if !l.has("mesh.resolution") {
		l.Mesh.Resolution = defaultBrain
	}
	if l.err == nil {
		l.study.domain = brainDomain(l.Mesh.Resolution)
	}
}

func (l loader) loadMeshFile(file *formats.File) {
	l.forbid("mesh", "applies only to a NIfTI image or a builtin mesh", "resolution")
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
	l.study.domain, err = voxel.Mesh(image, voxel.Options{
		Slice: l.Mesh.Slice, Axis: l.Mesh.Axis, Resolution: l.Mesh.Resolution, Tag: l.voxelTagger(),
	})
	l.failAt(l.lines["mesh"], file.Blame(err))
}

// faintestStart is the least peak of an initial state that still shows a tumour.
const faintestStart = 1e-6

func (l loader) loadInitial() {
	if l.has("initial.file") {
		l.loadInitialFile()
	} else {
		l.loadBump()
	}
}

func (l loader) loadInitialFile() {
	l.forbid("initial", "cannot go with initial.file", "center", "radius", "sharpness")
	file := l.open("initial.file", l.Initial.File)
	if file == nil {
		return
	}
	state, err := file.Field(l.study.domain, formats.Interpolate)
	if !l.keep(err) {
		return
	}
	const rounding = 1e-2 // as in a state that a solver wrote
	switch least, greatest := slices.Min(state), slices.Max(state); {
	case least < -rounding || greatest > 1+rounding:
		l.failf("initial.file", "%s has values from %g to %g, but the state is a fraction from 0 to 1", file.Path, least, greatest)
	case greatest < faintestStart:
		l.failf("initial.file", "%s is zero all over the mesh, so no tumour would grow", file.Path)
	}
	l.study.Problem.Initial = state
}

// loadBump sets the state exp(−(|x − center| / radius)^sharpness).
func (l loader) loadBump() {
	bump, m := l.Initial, l.study.Problem.Mesh
	if !l.has("initial") {
		l.failAt(0, errors.New("[initial] needs center, radius and sharpness, or file"))
	}
	l.require("initial", "center", "radius", "sharpness")
	l.positive("initial.radius", bump.Radius)
	l.positive("initial.sharpness", bump.Sharpness)
	if len(bump.Center) != m.Dim || !raw.Finite(floats.Sum(bump.Center)) {
		l.failf("initial.center", "is %g, but must be %d finite coordinates, since the mesh is %dD", bump.Center, m.Dim, m.Dim)
	}
	if l.err != nil {
		return
	}
	state := make([]float64, m.NumNodes())
	for node := range state {
		state[node] = math.Exp(-math.Pow(floats.Distance(m.Point(node), bump.Center, 2)/bump.Radius, bump.Sharpness))
	}
	lower, upper := m.Bounds()
	const advice = "the mesh reaches from %.6g to %.6g; move the centre, raise the radius or refine the mesh"
	switch peak := slices.Max(state); {
	case peak < faintestStart:
		l.failf("initial.center", "is %g, where a bump of radius %g reaches no node: "+advice, bump.Center, bump.Radius, lower, upper)
	case peak < 0.5:
		l.warnf("initial.center", "is %g, where the bump reaches only %.2g at a node: "+advice, bump.Center, peak, lower, upper)
	}
	l.study.Problem.Initial = state
}
