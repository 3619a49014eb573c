package fem_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

const covarianceDraws = 40000

func sampleCovariance(rows kernel.Matrix, toField func([]float32) []float64) *mat.SymDense {
	fields := mat.NewDense(rows.Rows, rows.Cols, nil)
	for i := range rows.Rows {
		fields.SetRow(i, toField(rows.Row(i)))
	}
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, fields, nil)
	return &covariance
}

func matrixError(got, want mat.Matrix) float64 {
	var difference mat.Dense
	difference.Sub(got, want)
	return mat.Norm(&difference, 2) / mat.Norm(want, 2)
}

func inverse(a mat.Matrix) *mat.Dense {
	var result mat.Dense
	if err := result.Inverse(a); err != nil {
		panic(err)
	}
	return &result
}

// massMatrix assembles M from the formula for a triangle, without the package.
func massMatrix(p fem.Problem) *mat.Dense {
	mass := mat.NewDense(len(p.Initial), len(p.Initial), nil)
	for cell := range p.Mesh.NumCells() {
		for _, i := range p.Mesh.Cell(cell) {
			for _, j := range p.Mesh.Cell(cell) {
				share := p.Mesh.Volume(cell) / 12
				if i == j {
					share *= 2
				}
				mass.Set(int(i), int(j), mass.At(int(i), int(j))+share)
			}
		}
	}
	return mass
}

func TestNoiseHasTheInverseMassCovariance(t *testing.T) {
	problem := boxProblem(2, 4)
	model := must(fem.New(problem))
	want := inverse(massMatrix(problem))
	want.Scale(problem.NoiseVariance, want)
	got := sampleCovariance(normalRows(1, covarianceDraws, len(problem.Initial)), model.OutputToField)
	expectBelow(t, "error", matrixError(got, want), 0.03)
}

func TestPriorSamplesHaveTheMaternCovariance(t *testing.T) {
	problem := boxProblem(2, 16)
	problem.Regions[0].CorrelationLength = 1.5
	model := must(fem.New(problem))
	got := sampleCovariance(normalRows(1, covarianceDraws/8, len(problem.Initial)), model.ParameterToField)
	diagonal := diagonalOf(got)
	expectBelow(t, "pointwise variance", relativeError(diagonal, model.PriorVariance()), 0.03)
	var weighted mat.Dense
	weighted.Mul(massMatrix(problem), got)
	expectBelow(t, "integrated variance", weighted.Trace()/model.IntegratedPriorVariance()-1, 0.01)

	// At one correlation length, a Matérn field with ν = 1 has √8·K₁(√8) = 0.1397.
	const centre, oneLengthAway = 8*17 + 5, 8*17 + 11
	expectBelow(t, "variance inside", diagonal[centre]/problem.Regions[0].LogGrowthVariance-1, 0.1)
	expectBelow(t, "correlation", got.At(centre, oneLengthAway)/diagonal[centre]-0.1397, 0.04)
}

// The posterior precision is Γ⁻¹ + JᵀMJ/σ², with J here by finite differences.
func TestPosteriorSamplesHaveTheLaplaceCovariance(t *testing.T) {
	problem := boxProblem(2, 4)
	model, n := must(fem.New(problem)), len(problem.Initial)
	inverter := laplace.NewInverter(model, laplace.Options{Rank: n, Variance: true})
	posterior := inverter.Fit(laplace.Data{{Day: 2, Values: must(inverter.Predict(normalRows(1, 1, n).Data))[2]}})

	const h = 0.02
	jacobian, root := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	for j := range n {
		var states [2][]float64
		for side, offset := range []float64{h, -h} {
			parameter := model.ParameterToField(posterior.MAP)
			for node, mean := range model.PriorMean() {
				parameter[node] += mean
			}
			parameter[j] += offset
			states[side] = must(model.States(parameter))[2]
		}
		for i := range n {
			jacobian.Set(i, j, (states[0][i]-states[1][i])/(2*h))
		}
		unit := make([]float32, n)
		unit[j] = 1
		root.SetCol(j, model.ParameterToField(unit))
	}
	var prior, precision, reduction mat.Dense
	prior.Mul(root, root.T())
	precision.Product(jacobian.T(), massMatrix(problem), jacobian)
	precision.Scale(1/problem.NoiseVariance, &precision)
	precision.Add(&precision, inverse(&prior))
	want := inverse(&precision)

	draws := normalRows(2, covarianceDraws, n)
	posterior.Transform(draws)
	expectBelow(t, "sample covariance", matrixError(sampleCovariance(draws, model.ParameterToField), want), 0.03)
	variance := model.PosteriorVariance(model.PriorVariance(), posterior)
	expectBelow(t, "pointwise variance", relativeError(variance, diagonalOf(want)), 1e-3)
	reduction.Sub(&prior, want)
	reduction.Mul(massMatrix(problem), mat.DenseCopyOf(&reduction))
	expectBelow(t, "variance reduction", posterior.VarianceReduction/reduction.Trace()-1, 1e-3)
}

func diagonalOf(a mat.Matrix) []float64 {
	n, _ := a.Dims()
	diagonal := make([]float64, n)
	for i := range diagonal {
		diagonal[i] = a.At(i, i)
	}
	return diagonal
}
