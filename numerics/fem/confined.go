package fem

import (
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
)

// A tumour starts small, and a product spreads it by one edge. So the first step, which
// is a long series on a fine mesh, can leave out most runs, and no digit changes.

// firstDistances returns the fewest edges from a node of the first state to one of each
// run, or nil if that state is not fixed or the step needs its slopes.
func (s *split) firstDistances() []int {
	if s.varyingGroups > 0 {
		return nil
	}
	distances, isSeen := slices.Repeat([]int{math.MaxInt}, len(s.flow.runs)), make([]bool, s.nodes())
	var front []int32
	for node, u := range s.problem.Initial {
		if float32(u) != 0 {
			front, isSeen[node] = append(front, int32(node)), true
		}
	}
	for distance := 0; len(front) > 0; distance++ {
		var next []int32
		for _, node := range front {
			run := s.space.position[node] / rowsPerRun
			distances[run] = min(distances[run], distance)
			for _, e := range s.lumped.from(int(node)) {
				if !isSeen[e.to] {
					next, isSeen[e.to] = append(next, e.to), true
				}
			}
		}
		front = next
	}
	return distances
}

// diffuseTransposed is diffuse for an adjoint, which is of no use where the state was zero.
func (d *diffuser) diffuseTransposed(w kernel.Field, step *diffusion) {
	if step.distances != nil && step.implicit == nil {
		if stages, summed := step.shape(); summed {
			d.sumSeries(w, w, step, func(k int) int { return stages - 1 - k })
			return
		}
	}
	d.diffuse(w, w, step)
}
