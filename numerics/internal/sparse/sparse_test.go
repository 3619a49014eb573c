package sparse

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/mesh"
)

// randomMatrix is diagonally dominant on a random graph, which may be in pieces.
func randomMatrix(rng *rand.Rand, n int) *Symmetric {
	edges := make([]int32, 2*rng.IntN(3*n))
	for i := range edges {
		edges[i] = rng.Int32N(int32(n))
	}
	a := NewSymmetric(NewGraph(n, edges, 2))
	for i := range int32(n) {
		a.Add(i, i, 1)
	}
	for edge := range slices.Chunk(edges, 2) {
		weight := rng.Float64()
		for _, i := range edge {
			a.Add(i, i, weight)
		}
		a.Add(edge[0], edge[1], -weight)
		a.Add(edge[1], edge[0], -weight)
	}
	return a
}

func TestFactorsAndSweepsReproduceTheMatrix(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := 1; n < 60; n++ {
		a := randomMatrix(rng, n)
		l, err := Analyze(a.Graph).Factorize(a)
		if err != nil {
			t.Fatal(err)
		}
		x, field, product := make([]float64, n), kernel.NewField(FieldNodes(n)), kernel.NewField(FieldNodes(n))
		for i := range x {
			x[i] = rng.NormFloat64()
			field.Node(i)[n%kernel.Lanes] = float32(x[i])
		}
		expect := func(what string, got kernel.Field, want []float64) {
			for i := range want {
				if !(math.Abs(float64(got.Node(i)[n%kernel.Lanes])-want[i]) < 1e-4) {
					t.Fatalf("n = %d: %s is wrong at %d", n, what, i)
				}
			}
		}

		y := slices.Clone(x)
		l.MulUpper(y)
		l.MulLower(y)
		if !floats.EqualApprox(y, a.Mul(x), 1e-12) {
			t.Fatalf("n = %d: LLᵀ is not A", n)
		}
		a.Product().Apply(product, field)
		expect("Product", product, y)
		upper := l.Upper()
		upper.Apply(field, field)
		upper.ApplyTransposed(field)
		expect("Upper", field, y)
		l.Inverse().Apply(field)
		expect("Inverse", field, x)
		l.SolveLower(y)
		l.SolveUpper(y)
		if !floats.EqualApprox(y, x, 1e-12) {
			t.Fatalf("n = %d: the solves do not invert A", n)
		}
	}
}

func TestAnIndefiniteMatrixIsRefused(t *testing.T) {
	a := NewSymmetric(NewGraph(1, nil, 2))
	a.Add(0, 0, -1)
	if _, err := Analyze(a.Graph).Factorize(a); err == nil {
		t.Error("no error")
	}
}

func TestNestedDissectionReducesFill(t *testing.T) {
	for _, m := range []*mesh.Mesh{mesh.Box([]float64{1, 1}, []int{80, 80}), mesh.Box([]float64{1, 1, 1}, []int{16, 16, 16})} {
		n := m.NumNodes()
		banded := NewGraph(n, m.Cells, m.Dim+1)
		position := slices.Repeat([]int32{-1}, n)
		for i, node := range NestedDissection(banded, m.Points, m.Dim) {
			position[node] = int32(i)
		}
		if slices.Contains(position, -1) {
			t.Fatal("the order is no permutation")
		}
		cells := make([]int32, len(m.Cells))
		for i, node := range m.Cells {
			cells[i] = position[node]
		}
		got, natural := Analyze(NewGraph(n, cells, m.Dim+1)).Entries(), Analyze(banded).Entries()
		if 3*got > 2*natural {
			t.Errorf("%d entries in %dD, against %d in the natural order", got, m.Dim, natural)
		}
	}
}
