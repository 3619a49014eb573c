package tumour

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/fem"
)

// block gathers the nodes in one cube of a grid.
type block struct {
	volume, state, scan float64 // ∫ 1, and the lumped integrals of both
	miss, variance      float64 // 1ᵀM(scan − state), and 1ᵀM1
}

// Residuals takes cubes of 1, 2, 4, … node spacings. Real scans are exactly zero
// away from the tumour, so only cubes that hold some of it tell of their noise.
// Under a protocol, only nodes whose density was measured do, and no first visit.
func (t *tumour) Residuals(state []float64, of study.Scan) (levels [][]float64) {
	const levelCount, inModel, inScan = 5, 0.05, 0.5
	scan, volumes := of.Values, t.volumes
	if t.protocol != nil {
		if of.Day == 0 || !of.HasDensity() {
			return nil
		}
		var measured []bool
		scan, measured = t.protocol.Density(of)
		volumes = make([]float64, len(volumes))
		for node, is := range measured {
			if is {
				volumes[node] = t.volumes[node]
			}
		}
	}
	m, peak := t.problem.Mesh, slices.Max(state)
	side := math.Pow(floats.Sum(t.volumes)/float64(m.NumNodes()), 1/float64(m.Dim))
	for range levelCount {
		var sums []float64
		for _, b := range t.blocks(side, volumes, state, scan) {
			if b.state > inModel*peak*b.volume || b.scan > inScan*peak*b.volume && b.scan*b.scan > 16*t.problem.NoiseVariance*b.volume {
				sums = append(sums, b.miss/math.Sqrt(t.problem.NoiseVariance*b.variance))
			}
		}
		levels, side = append(levels, sums), 2*side
	}
	return levels
}

func (t *tumour) blocks(side float64, volumes, state, scan []float64) (blocks []block) {
	m := t.problem.Mesh
	lower, _ := m.Bounds()
	indices, of := map[[3]int]int{}, make([]int, m.NumNodes())
	for node, volume := range volumes {
		if volume == 0 {
			continue
		}
		var cube [3]int
		for axis, x := range m.Point(node) {
			cube[axis] = int((x-lower[axis])/side + 0.25)
		}
		if _, known := indices[cube]; !known {
			indices[cube], blocks = len(blocks), append(blocks, block{})
		}
		of[node] = indices[cube]
		b := &blocks[of[node]]
		b.volume, b.state, b.scan = b.volume+volume, b.state+volume*state[node], b.scan+volume*scan[node]
	}
	if t.problem.Scheme == fem.Split {
		for i, b := range blocks {
			blocks[i].miss, blocks[i].variance = b.scan-b.state, b.volume
		}
		return blocks
	}
	// The consistent mass matrix has ∫ φᵢφⱼ = volume·(1 + δᵢⱼ)/(k(k+1)) in a cell of k nodes.
	for cell := range m.NumCells() {
		nodes := m.Cell(cell)
		share := m.Volume(cell) / float64(len(nodes)*(len(nodes)+1))
		for _, i := range nodes {
			b := &blocks[of[i]]
			b.miss, b.variance = b.miss+share*(scan[i]-state[i]), b.variance+share
			for _, j := range nodes {
				if b.miss += share * (scan[j] - state[j]); of[j] == of[i] {
					b.variance += share
				}
			}
		}
	}
	return blocks
}
