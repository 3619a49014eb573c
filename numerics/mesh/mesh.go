// Package mesh holds meshes of triangles or tetrahedra with tagged regions.
package mesh

// Mesh is a simplicial mesh in two or three dimensions.
type Mesh struct {
	Dim    int
	Points []float64 // Dim coordinates for each node
	Cells  []int32   // Dim+1 nodes for each cell, in either orientation
	Tags   []int32   // the region of each cell
}

// NumNodes returns the number of nodes.
func (m *Mesh) NumNodes() int { return len(m.Points) / m.Dim }

// NumCells returns the number of cells.
func (m *Mesh) NumCells() int { return len(m.Cells) / (m.Dim + 1) }

// Point returns the coordinates of a node.
func (m *Mesh) Point(node int) []float64 { return m.Points[node*m.Dim : (node+1)*m.Dim] }

// Cell returns the nodes of a cell.
func (m *Mesh) Cell(cell int) []int32 { return m.Cells[cell*(m.Dim+1) : (cell+1)*(m.Dim+1)] }
