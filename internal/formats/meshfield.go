package formats

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/numerics/mesh"
)

// meshField reads data in a mesh file. If the file has other nodes than the mesh,
// or numbers them otherwise, the data is interpolated.
func (f *File) meshField(domain *grid.Domain) ([]float64, error) {
	g, err := f.grid()
	if err != nil {
		return nil, err
	}
	skipped := g.Warnings
	array, onCells, err := f.chooseField(g)
	if err != nil {
		f.Warn(skipped...)
		return nil, err
	}
	var source *grid.Domain
	if onCells {
		source, err = g.Body("")
	} else {
		source, err = g.Domain("")
	}
	if err != nil {
		return nil, err
	}
	values := array.Values
	if onCells {
		values = g.OnNodes(array, source)
	} else if values, err = onUsedNodes(values, source); err != nil {
		return nil, err
	}
	from, to := source.Mesh, domain.Mesh
	if from.Dim != to.Dim {
		return nil, fmt.Errorf("it is %dD, but the mesh is %dD", from.Dim, to.Dim)
	}
	f.align(source, domain)
	// Points stored as float32 are the same points.
	lower, upper := to.Bounds()
	rounding := 1e-6 * max(floats.Max(upper), -floats.Min(lower))
	if len(from.Points) == len(to.Points) && floats.Distance(from.Points, to.Points, math.Inf(1)) <= rounding {
		return values, nil
	}
	return interpolate(values, from, to)
}

// chooseField returns the array that the file's part names. Without one it takes the
// only point array, or else the only cell array that does not hold tags.
func (f *File) chooseField(g *grid.Grid) (array grid.Array, onCells bool, err error) {
	if g.Times != nil {
		return array, false, fmt.Errorf("its times are %.12g; choose one by adding #NAME@TIME, or #@TIME, to the file's name", g.Times)
	}
	points, cells := grid.Scalars(g.PointData, g.NumNodes()), grid.Scalars(g.CellData, g.NumCells())
	for i, arrays := range [][]grid.Array{points, cells} {
		if f.Part != "" {
			arrays = grid.Choose(arrays, f.Part)
		}
		if name, _ := grid.CutTime(f.Part); name == "" && len(arrays) > 1-i {
			arrays = slices.DeleteFunc(slices.Clone(arrays), func(a grid.Array) bool { return a.IsBookkeeping() || i == 1 && a.HasTagName() })
		}
		if len(arrays) == 1 || len(arrays) > 1 && f.Part != "" && arrays[0].Name == f.Part && arrays[0].Time == nil {
			return arrays[0], i == 1, nil
		} else if len(arrays) > 1 {
			break
		}
	}
	if len(points)+len(cells) == 0 {
		return array, false, errors.New("it has no scalar point arrays or cell arrays")
	}
	return array, false, fmt.Errorf("its scalar point arrays are %q, and its cell arrays %q; choose one by adding #NAME to the file's name",
		shortened(grid.Labels(points)), shortened(grid.Labels(cells)))
}

// align moves a second mesh into the frame of the first. A mesh that was converted
// has often lost its frame, so where either has none they are taken to agree.
func (f *File) align(source, domain *grid.Domain) {
	switch conversion := source.Space.Conversion(domain.Space); {
	case conversion == "":
	case domain.Space.Anatomy == "":
		f.Warn(fmt.Sprintf(`it is in %s, and the mesh, which declares no frame, is taken to be so too; say frame = "RAS" or "LPS" under [mesh]`,
			source.Space.Anatomy))
	default:
		f.Warn(conversion + grid.Corrected)
		factors := source.Frame.Along(source.Space.Factors(domain.Space))
		for i := range source.Mesh.Points {
			source.Mesh.Points[i] *= factors[i%source.Mesh.Dim]
		}
	}
}

func interpolate(values []float64, from, to *mesh.Mesh) ([]float64, error) {
	locator, interpolated := mesh.NewLocator(from), make([]float64, to.NumNodes())
	var finder *grid.NodeFinder // for a node that rounding has put just outside
	for node := range interpolated {
		cell, weights, ok := locator.Locate(to.Point(node))
		if ok {
			for i, corner := range from.Cell(cell) {
				interpolated[node] += weights[i] * values[corner]
			}
			continue
		}
		if finder == nil {
			finder = grid.NewNodeFinder(from)
		}
		same, ok := finder.Find(to.Point(node))
		if !ok {
			return nil, fmt.Errorf("its %d nodes are not the mesh's %d, and its cells do not cover the mesh's node at %g",
				from.NumNodes(), to.NumNodes(), to.Point(node))
		}
		interpolated[node] = values[same]
	}
	return interpolated, nil
}
