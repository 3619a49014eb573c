package grid

import (
	"cmp"
	"slices"

	"github.com/sboed/sboed/numerics/mesh"
)

// Piece is a part of a mesh that shares no node with the rest.
type Piece struct {
	Nodes   []int32 // ascending
	Measure float64
}

// Pieces returns a mesh's pieces, the largest first.
func Pieces(m *mesh.Mesh) []Piece {
	pieces, _ := splitPieces(m)
	slices.SortStableFunc(pieces, func(a, b Piece) int { return cmp.Compare(b.Measure, a.Measure) })
	return pieces
}

// splitPieces returns the pieces in the order of their first nodes, and each node's piece.
func splitPieces(m *mesh.Mesh) (pieces []Piece, pieceOf []int32) {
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
	pieceOf = make([]int32, len(parents))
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
	return pieces, pieceOf
}
