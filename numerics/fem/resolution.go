package fem

import (
	"math"

	"github.com/sboed/sboed/numerics/mesh"
)

// Refined returns the problem on a mesh with every edge halved, on which the
// old nodes come first. Prolong carries a field over, with its tail if it has one.
func (p Problem) Refined() (fine Problem, prolong func([]float64) []float64) {
	finer, interpolate := mesh.Refine(p.Mesh)
	return p.on(finer, interpolate), func(field []float64) []float64 { return append(interpolate(field), field[len(p.Initial):]...) }
}

// Coarseness returns the spacing of the nodes over the width √(D/rate) of a
// travelling front, averaged over the tumour in state. The parameter is as for
// States. A front is resolved up to about 1.
func (m *Model) Coarseness(parameter, state []float64) float64 {
	grid, n := m.problem.Mesh, m.nodes()
	logDiffusion, shift, white := map[int32]float64{}, 0.0, m.problem.WhiteMatter
	for _, r := range m.problem.Regions {
		logDiffusion[r.Tag] = r.LogDiffusion
	}
	for _, u := range m.tail.unknowns {
		switch {
		case len(parameter) == n:
		case u.Kind == Diffusion:
			logDiffusion[m.problem.Regions[u.Index].Tag] += parameter[u.FieldPosition]
		case u.Kind == WhiteDiffusion:
			white.LogDiffusion.Mean += parameter[u.FieldPosition]
		case u.Kind == GrowthShift:
			shift = parameter[u.FieldPosition]
		}
	}
	var sum, tumour float64
	for cell, tag := range grid.Tags {
		var u, logRate float64
		for _, node := range grid.Cell(cell) {
			u, logRate = u+max(state[node], 0), logRate+parameter[node]/float64(grid.Dim+1)
		}
		if u > 0 {
			volume := grid.Volume(cell)
			sum += u * volume * spacing(grid.Dim, volume, 1) * math.Exp((logRate+shift-white.mixed(logDiffusion[tag], grid.Cell(cell)))/2)
			tumour += u * volume
		}
	}
	if tumour == 0 {
		return 0
	}
	return sum / tumour
}
