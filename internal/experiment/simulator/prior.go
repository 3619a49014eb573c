package simulator

import (
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment/simulator/tables"
	"github.com/sboed/sboed/internal/experiment/simulator/wire"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
	"github.com/sboed/sboed/numerics/mesh"
)

// prior is N(m̄, SSᵀ). Its methods are those of [fem.Model], which is that of a field.
type prior interface {
	PriorMean() []float64
	ParameterToField(z []float32) []float64     // S·z
	FieldGradient(weights []float64) []float32  // Sᵀ·weights
	FieldToParameter(field []float64) []float32 // S⁻¹·field
	ParameterGradient(g []float32) []float64    // S⁻ᵀ·g

	PriorVariance() []float64
	PosteriorVariance(prior []float64, posterior *laplace.Posterior) []float64
	IntegratedPriorVariance() float64
	WeighVariance(directions, out kernel.Matrix)
	Norm(field []float64) float64
}

func encodePrior(s *tables.Study) *wire.Prior {
	if p := s.Simulator.Prior; s.Domain == nil {
		return &wire.Prior{Mean: p.Mean, Std: p.Std, Root: p.Root, Low: p.Low, High: p.High}
	}
	m := s.Domain.Mesh
	return &wire.Prior{Field: &wire.Field{
		Dim: int32(m.Dim), Points: m.Points, Cells: m.Cells, Tags: m.Tags, Scheme: string(s.Scheme),
		Regions: each.Map(s.Regions, func(r fem.Region) *wire.Region {
			return &wire.Region{Tag: r.Tag, Mean: r.LogGrowthMean, Variance: r.LogGrowthVariance, CorrelationLength: r.CorrelationLength}
		}),
	}}
}

// openPrior also returns the mesh of a field.
func openPrior(p *wire.Prior) (prior, *mesh.Mesh, error) {
	f := p.GetField()
	if f == nil {
		root := blas64.TriangularPacked{Uplo: blas.Lower, Diag: blas.NonUnit, N: len(p.GetMean()), Data: p.GetRoot()}
		linear := vectorPrior{slices.Clone(p.GetMean()), slices.Clone(p.GetStd()), root}
		for i, b := range boundsOf(p) {
			if b != nil {
				linear.mean[i], linear.std[i] = b.median, b.spread
			}
		}
		return linear, nil, nil
	}
	m := &mesh.Mesh{Dim: int(f.GetDim()), Points: f.GetPoints(), Cells: f.GetCells(), Tags: f.GetTags()}
	// A tumour that is never grown lends its prior.
	model, err := fem.New(fem.Problem{
		Mesh: m, Scheme: fem.Scheme(f.GetScheme()), Initial: make([]float64, m.NumNodes()), Step: 1, Days: []float64{1}, NoiseVariance: 1,
		Regions: each.Map(f.GetRegions(), func(r *wire.Region) fem.Region {
			return fem.Region{
				Tag: r.GetTag(), LogDiffusion: -50, LogGrowthMean: r.GetMean(), LogGrowthVariance: r.GetVariance(), CorrelationLength: r.GetCorrelationLength(),
			}
		}),
	})
	return model, m, err
}

// vectorPrior has S = diag(std), or else S = root.
type vectorPrior struct {
	mean, std []float64
	root      blas64.TriangularPacked
}

// multiply overwrites x with Sx or Sᵀx.
func (p vectorPrior) multiply(t blas.Transpose, x []float64) []float64 {
	if p.std != nil {
		return floats.MulTo(x, x, p.std)
	}
	blas64.Tpmv(t, p.root, blas64.Vector{N: len(x), Inc: 1, Data: x})
	return x
}

// solve undoes multiply.
func (p vectorPrior) solve(t blas.Transpose, x []float64) []float64 {
	if p.std != nil {
		return floats.DivTo(x, x, p.std)
	}
	blas64.Tpsv(t, p.root, blas64.Vector{N: len(x), Inc: 1, Data: x})
	return x
}

func (p vectorPrior) PriorMean() []float64 { return slices.Clone(p.mean) }

func (p vectorPrior) ParameterToField(z []float32) []float64 {
	return p.multiply(blas.NoTrans, widen(z))
}

func (p vectorPrior) FieldGradient(weights []float64) []float32 {
	return narrow(p.multiply(blas.Trans, slices.Clone(weights)))
}

func (p vectorPrior) FieldToParameter(field []float64) []float32 {
	return narrow(p.solve(blas.NoTrans, slices.Clone(field)))
}

func (p vectorPrior) ParameterGradient(g []float32) []float64 { return p.solve(blas.Trans, widen(g)) }

func (p vectorPrior) PriorVariance() []float64 {
	variance := make([]float64, len(p.mean))
	if p.std != nil {
		return floats.MulTo(variance, p.std, p.std)
	}
	for i := range variance {
		row := p.root.Data[i*(i+1)/2:][:i+1]
		variance[i] = floats.Dot(row, row)
	}
	return variance
}

func (p vectorPrior) PosteriorVariance(prior []float64, posterior *laplace.Posterior) []float64 {
	variance := slices.Clone(prior)
	for j, value := range posterior.Eigenvalues {
		for i, w := range p.ParameterToField(posterior.Eigenvectors.Row(j)) {
			variance[i] = max(variance[i]-value/(1+value)*w*w, 0)
		}
	}
	return variance
}

func (p vectorPrior) IntegratedPriorVariance() float64 { return floats.Sum(p.PriorVariance()) }

// WeighVariance has W = SᵀS, so that variances add up in the user's own units.
func (p vectorPrior) WeighVariance(directions, out kernel.Matrix) {
	for i := range out.Rows {
		copy(out.Row(i), p.FieldGradient(p.ParameterToField(directions.Row(i))))
	}
}

func (p vectorPrior) Norm(field []float64) float64 { return floats.Norm(field, 2) }

func widen(x []float32) []float64  { return each.Convert[float64](x) }
func narrow(x []float64) []float32 { return each.Convert[float32](x) }
