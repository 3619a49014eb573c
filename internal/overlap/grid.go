package overlap

import "math"

// Grid has voxels whose axes are at right angles.
type Grid struct {
	Size  [3]int
	Edges [3]float64
}

func (g Grid) strides() [3]int { return [3]int{1, g.Size[0], g.Size[0] * g.Size[1]} }

// surface returns the voxels of a region that have a face on its outside. A grid that is
// one voxel thick has no faces along that axis.
func (g Grid) surface(r Region) Region {
	surface, strides := make(Region, len(r)), g.strides()
	for i, inside := range r {
		for axis := 0; inside && axis < 3; axis++ {
			if n, step := g.Size[axis], strides[axis]; n > 1 {
				at := i / step % n
				surface[i] = surface[i] || at == 0 || at == n-1 || !r[i-step] || !r[i+step]
			}
		}
	}
	return surface
}

// Distances returns how far each voxel's centre is from the nearest of a region, or +Inf
// if that is empty. The square is a sum over the axes, which are minimised one by one.
func (g Grid) Distances(r Region) []float64 {
	squares := make([]float64, len(r))
	for i, inside := range r {
		if !inside {
			squares[i] = math.Inf(1)
		}
	}
	var hull []parabola
	for axis, step := range g.strides() {
		for start := range squares {
			if start/step%g.Size[axis] == 0 {
				hull = lower(squares[start:], step, g.Size[axis], g.Edges[axis], hull[:0])
			}
		}
	}
	for i, square := range squares {
		squares[i] = math.Sqrt(square)
	}
	return squares
}

// parabola is height + (x − centre)², which is the lowest of a hull from some x on.
type parabola struct{ centre, height, from float64 }

// lower replaces each of n values, a step apart, by the least over j of value j plus the
// square of the way to j (Felzenszwalb and Huttenlocher). It returns its workspace.
func lower(values []float64, step, n int, edge float64, hull []parabola) []parabola {
	for j := range n {
		p := parabola{edge * float64(j), values[j*step], math.Inf(-1)}
		if math.IsInf(p.height, 1) {
			continue
		}
		for ; len(hull) > 0; hull = hull[:len(hull)-1] {
			q := hull[len(hull)-1]
			if p.from = (p.centre + q.centre + (p.height-q.height)/(p.centre-q.centre)) / 2; p.from > q.from {
				break
			}
		}
		hull = append(hull, p)
	}
	for j, k := 0, 0; j < n && len(hull) > 0; j++ {
		x := edge * float64(j)
		for k+1 < len(hull) && hull[k+1].from < x {
			k++
		}
		values[j*step] = hull[k].height + (x-hull[k].centre)*(x-hull[k].centre)
	}
	return hull
}

// Margins returns how far each voxel lies outside a region, which is negative within it.
func (g Grid) Margins(r Region) []float64 {
	margins := g.Distances(g.surface(r))
	for i, inside := range r {
		if inside {
			margins[i] = 0 - margins[i] // 0 stays positive
		}
	}
	return margins
}
