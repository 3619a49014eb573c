package fem_test

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

func priorCases(t *testing.T) map[string]*fem.Model {
	t.Helper()
	iterated := must(fem.New(splitCases()["iterated prior"]))
	if !iterated.IteratesPrior() {
		t.Fatal("the case has a factor")
	}
	return map[string]*fem.Model{"factored": must(fem.New(treatedProblem(2, 5))), "iterated": iterated}
}

func TestFieldsWithTailsInvertAndTranspose(t *testing.T) {
	for name, model := range priorCases(t) {
		z := normalRows(1, 1, model.Dims().Parameters).Data
		field := model.ParameterToField(z)
		back := model.FieldToParameter(field)
		kernel.Axpy(-1, z, back)
		expectBelow(t, name+": round trip", math.Sqrt(kernel.Dot(back, back)/kernel.Dot(z, z)), 1e-4)
		expectBelow(t, name+": gradient", kernel.Dot(model.FieldGradient(field), z)/floats.Dot(field, field)-1, 1e-5)

		want := must(laplace.NewInverter(model, laplace.Options{}).Predict(z))[2]
		floats.Add(field[:model.Dims().Outputs], model.PriorMean())
		expectBelow(t, name+": states", relativeError(must(model.States(field))[2], model.OutputToField(want)), 1e-5)
	}
}

func TestWeightsCountTheIntegratedVariance(t *testing.T) {
	model := must(fem.New(treatedProblem(2, 3)))
	dims := model.Dims()
	identity, weights := kernel.NewMatrix(dims.Parameters, dims.Parameters), kernel.NewMatrix(dims.Parameters, dims.Parameters)
	for i := range dims.Parameters {
		identity.Row(i)[i] = 1
	}
	model.WeighVariance(identity, weights)
	trace := 0.0
	for i := range dims.Parameters {
		trace += float64(weights.Row(i)[i])
	}
	expectBelow(t, "trace", trace/model.IntegratedPriorVariance()-1, 1e-5)

	z, weighed := normalRows(1, 1, dims.Parameters), kernel.NewMatrix(1, dims.Parameters)
	model.WeighVariance(z, weighed)
	field := model.ParameterToField(z.Data)
	m, tail := field[:dims.Outputs], field[dims.Outputs:]
	floats.AddConst(tail[3], m)
	const area = 16.0
	want := math.Pow(model.Norm(m), 2)
	for i, share := range []float64{1. / 3, 1. / 3, 1, 0, 1, 1, 1, 1. / 3, 1. / 3, 1. / 3} {
		want += share * area * tail[i] * tail[i]
	}
	expectBelow(t, "quadratic form", kernel.Dot(z.Data, weighed.Data)/want-1, 1e-5)
}

func TestProbedVarianceIsCloseAndRepeatable(t *testing.T) {
	if testing.Short() {
		t.Skip("a large case")
	}
	for dim, divisions := range map[int]int{2: 90, 3: 19} {
		problem := splitProblem(dim, divisions)
		problem.Regions[0].CorrelationLength = 1.5
		model := must(fem.New(problem))
		variance := model.PriorVariance()
		var got, want []float64
		for node := 0; node < len(variance); node += 251 {
			unit := make([]float64, len(variance))
			unit[node] = 1
			column := model.FieldGradient(unit)
			got, want = append(got, variance[node]), append(want, kernel.Dot(column, column))
		}
		expectBelow(t, fmt.Sprintf("deviation in %dD", dim), relativeError(roots(got), roots(want)), 0.01)
		if dim == 2 {
			cores := runtime.GOMAXPROCS(3)
			if !slices.Equal(variance, must(fem.New(problem)).PriorVariance()) {
				t.Error("the digits depend on the number of cores")
			}
			runtime.GOMAXPROCS(cores)
		}
	}
}

// The body has a slit, which the coarse grid bridges, and regions of unlike stiffness.
func TestCoarseGridSolvesThePriorInEveryMode(t *testing.T) {
	p := treatedProblem(3, 20)
	var cells, tags []int32
	for cell, tag := range p.Mesh.Tags {
		if x := p.Mesh.Centroid(cell); x[1] < 2 || x[1] > 2.2 || x[2] > 0.6 {
			cells, tags = append(cells, p.Mesh.Cell(cell)...), append(tags, tag)
		}
	}
	p.Mesh.Cells, p.Mesh.Tags = cells, tags
	for i := range p.Regions {
		p.Regions[i].CorrelationLength = 2 + float64(i)/2
	}
	model := must(fem.New(p))
	if !model.IteratesPrior() || model.PriorCycles() == 0 {
		t.Fatal("the case has no coarse grid")
	}
	z := normalRows(1, 1, model.Dims().Parameters).Data
	field := model.ParameterToField(z)
	expectBelow(t, "symmetry", kernel.Dot(model.FieldGradient(field), z)/floats.Dot(field, field)-1, 1e-5)
	for range 8 { // the power method on the error
		floats.Scale(1/floats.Norm(field, 2), field)
		floats.Sub(field, model.ParameterToField(model.FieldToParameter(field)))
	}
	expectBelow(t, "error in the worst mode", floats.Norm(field, 2), 1e-4)
}
