package grid

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/numerics/mesh"
)

// Domain is a valid mesh, with what ties it to its file.
type Domain struct {
	Mesh                    *mesh.Mesh
	Frame                   Frame
	Space                   Space
	FileNodes               []int32 // each node's position in the file, ascending
	NumFileNodes            int
	TagSource               string // the array that gave the tags; "" if none did, and all are 1
	RegionNames             map[int32]string
	PointArrays, CellArrays []string // the names of the file's scalars
	VoxelEdge               float64  // the least, of the image that was meshed
	Warnings                []string // of meshing an image
	// Proxies gives each node that lies just off an image's tissue a neighbour in it.
	Proxies map[int32]int32
}

// Whole returns the domain of a mesh that has no file behind it.
func Whole(m *mesh.Mesh, frame Frame, tagSource string) *Domain {
	d := &Domain{Mesh: m, Frame: frame, NumFileNodes: m.NumNodes(), TagSource: tagSource}
	for node := range m.NumNodes() {
		d.FileNodes = append(d.FileNodes, int32(node))
	}
	return d
}

// Region sums up the cells with one tag.
type Region struct {
	Tag     int32   `json:"tag"`
	Name    string  `json:"name,omitempty"`
	Cells   int     `json:"cells"`
	Measure float64 `json:"measure"`
}

// Regions lists the regions by ascending tag.
func (d *Domain) Regions() []Region {
	byTag := map[int32]Region{}
	for cell, tag := range d.Mesh.Tags {
		byTag[tag] = Region{tag, d.RegionNames[tag], byTag[tag].Cells + 1, byTag[tag].Measure + d.Mesh.Volume(cell)}
	}
	return slices.SortedFunc(maps.Values(byTag), func(a, b Region) int { return cmp.Compare(a.Tag, b.Tag) })
}

// Domain keeps the cells of highest dimension and the nodes that they use. The
// tags come from the cell array named tagArray, or with "" from the likeliest.
func (g *Grid) Domain(tagArray string) (*Domain, error) {
	if err := g.checkShapes(); err != nil {
		return nil, err
	}
	d := &Domain{Mesh: &mesh.Mesh{Dim: g.dim}, NumFileNodes: g.NumNodes(), Space: g.Space}
	d.PointArrays, d.CellArrays = Labels(Scalars(g.PointData, g.NumNodes())), Labels(firstSteps(Scalars(g.CellData, g.numCells)))
	if err := g.dropUnusedNodes(d); err != nil {
		return nil, err
	}
	if err := g.placeNodes(d); err != nil {
		return nil, err
	}
	if err := g.assignTags(d, tagArray); err != nil {
		return nil, err
	}
	err := d.Mesh.Validate()
	if bad, ok := errors.AsType[*mesh.CellError](err); ok {
		err = fmt.Errorf("%s %s", g.cellName(int(g.positions[bad.Cell])), bad.Cause)
	}
	if err != nil {
		return nil, err
	}
	return d, nil
}

func (g *Grid) shapeNames() string {
	var names []string
	for _, shape := range g.shapes {
		names = append(names, shape.Name)
	}
	return strings.Join(names, ", ")
}

func (g *Grid) checkShapes() error {
	usable := g.dim >= 2
	for _, shape := range g.shapes {
		usable = usable && (shape.Dim < g.dim || slices.Contains(Simplices, shape))
	}
	switch cells := g.shapeNames(); {
	case usable:
		return nil
	case cells == "":
		return errors.New("the file has no cells")
	case g.dim < 2:
		return fmt.Errorf("its cells are %s, with no triangles or tetrahedra "+
			"(once any physical group exists, Gmsh saves only the cells that are in one)", cells)
	default:
		return fmt.Errorf("its cells are %s, but those of highest dimension must all be "+
			"triangles or tetrahedra of first or second order; mesh again without recombination, "+
			"or split them with ParaView's Tetrahedralize filter, if need be after gmsh IN -save -o OUT.vtk or meshio convert IN OUT.vtk", cells)
	}
}

func (g *Grid) dropUnusedNodes(d *Domain) error {
	used := make([]bool, g.NumNodes())
	for i, node := range g.simplices {
		if int(node) >= len(used) {
			return fmt.Errorf("%s uses node %d, but there are %d nodes", g.cellName(int(g.positions[i/(g.dim+1)])), node, len(used))
		}
		used[node] = true
	}
	renumbered := make([]int32, len(used))
	for node := range used {
		if used[node] {
			renumbered[node] = int32(len(d.FileNodes))
			d.FileNodes = append(d.FileNodes, int32(node))
		}
	}
	d.Mesh.Cells = make([]int32, len(g.simplices))
	for i, node := range g.simplices {
		d.Mesh.Cells[i] = renumbered[node]
	}
	// With one order of a cell's nodes, a mesh gives the same digits from any format.
	for cell := range slices.Chunk(d.Mesh.Cells, g.dim+1) {
		slices.Sort(cell)
	}
	return nil
}

// placeNodes sets the coordinates, without the constant one of a flat mesh.
func (g *Grid) placeNodes(d *Domain) error {
	space := &mesh.Mesh{Dim: 3, Points: make([]float64, 0, 3*len(d.FileNodes))}
	for _, node := range d.FileNodes {
		point := g.Points[3*node:][:3]
		if !raw.Finite(point[0] + point[1] + point[2]) {
			return fmt.Errorf("node %d (counting from 0) has the coordinates %g", node, point)
		}
		space.Points = append(space.Points, point...)
	}
	d.Frame = Identity
	if g.dim == 3 {
		d.Mesh.Points = space.Points
		return nil
	}
	lower, upper := space.Bounds()
	size := max(upper[0]-lower[0], upper[1]-lower[1], upper[2]-lower[2])
	constant := 2
	for constant >= 0 && upper[constant]-lower[constant] > 1e-6*size {
		constant--
	}
	if constant < 0 {
		return fmt.Errorf("its triangles form a surface in space, from %g to %g: a 2D mesh needs one constant "+
			"coordinate, and a 3D mesh needs tetrahedra (in Gmsh, put the volume in a physical group)", lower, upper)
	}
	var normal [3]float64
	normal[constant] = 1
	d.Frame = Plane([3]float64(lower), normal)
	for i, x := range space.Points {
		if i%3 != constant {
			d.Mesh.Points = append(d.Mesh.Points, x)
		}
	}
	return nil
}
