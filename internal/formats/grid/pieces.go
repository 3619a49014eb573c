package grid

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sboed/sboed/numerics/mesh"
)

// Piece is a part of a mesh that shares no node with the rest.
type Piece struct {
	Nodes   []int32 // ascending
	Measure float64
}

// Pieces returns a mesh's pieces, the largest first.
func Pieces(m *mesh.Mesh) (pieces []Piece) {
	parents := make([]int32, m.NumNodes())
	for node := range parents {
		parents[node] = int32(node)
	}
	root := func(node int32) int32 {
		for parents[node] != node {
			parents[node] = parents[parents[node]]
			node = parents[node]
		}
		return node
	}
	for cell := range slices.Chunk(m.Cells, m.Dim+1) {
		for _, node := range cell[1:] {
			a, b := root(cell[0]), root(node)
			parents[max(a, b)] = min(a, b)
		}
	}
	pieceOf := make([]int32, len(parents))
	for node := range int32(len(parents)) {
		if first := root(node); first == node {
			pieceOf[node], pieces = int32(len(pieces)), append(pieces, Piece{})
		} else {
			pieceOf[node] = pieceOf[first]
		}
		pieces[pieceOf[node]].Nodes = append(pieces[pieceOf[node]].Nodes, node)
	}
	for cell := range m.NumCells() {
		pieces[pieceOf[m.Cell(cell)[0]]].Measure += m.Volume(cell)
	}
	slices.SortStableFunc(pieces, func(a, b Piece) int { return cmp.Compare(b.Measure, a.Measure) })
	return pieces
}

// describePieces says how many pieces a mesh has, and how large, or is "" for one.
func describePieces(m *mesh.Mesh) string {
	const listed = 5
	pieces := Pieces(m)
	if len(pieces) == 1 {
		return ""
	}
	var measures []string
	for _, piece := range pieces[:min(listed, len(pieces))] {
		measures = append(measures, fmt.Sprintf("%.4g", piece.Measure))
	}
	if len(pieces) > listed {
		measures = append(measures, "…")
	}
	return fmt.Sprintf("the mesh is in %d separate pieces, of %s %s, and a tumour cannot pass from one to another",
		len(pieces), map[int]string{2: "area", 3: "volume"}[m.Dim], strings.Join(measures, ", "))
}

// Islands returns the warning, if any, about the pieces of a mesh that was made from an image.
func Islands(m *mesh.Mesh) []string {
	if pieces := describePieces(m); pieces != "" {
		return []string{pieces + "; check that it starts in the right one, and remove stray voxels or change the resolution"}
	}
	return nil
}
