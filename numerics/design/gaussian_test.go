package design_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

// gaussian is the linear model y_k = A_k z + ε, whose posteriors are known.
type gaussian []*mat.Dense

func randomGaussian(seed uint64, days, outputs, parameters int) gaussian {
	rng := laplace.NewStream(seed)
	g := make(gaussian, days)
	for day := range g {
		g[day] = mat.NewDense(outputs, parameters, nil)
		scale := (0.5 + 3*rng.Float64()) / math.Sqrt(float64(parameters))
		g[day].Apply(func(int, int, float64) float64 { return scale * rng.NormFloat64() }, g[day])
	}
	return g
}

func (g gaussian) backend() design.Backend {
	outputs, parameters := g[0].Dims()
	return laplace.Explicit{Parameters: parameters, Days: len(g), Outputs: outputs,
		Evaluate: func(day int, z, y []float64, jacobian [][]float64) error {
			for i := range y {
				copy(jacobian[i], g[day].RawRowView(i))
				y[i] = mat.Dot(g[day].RowView(i), mat.NewVecDense(len(z), z))
			}
			return nil
		}}
}

// posterior returns the mean and covariance given data. Values may be absent.
func (g gaussian) posterior(data laplace.Data) (*mat.VecDense, *mat.Dense) {
	outputs, n := g[0].Dims()
	precision, pull := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	for i := range n {
		precision.Set(i, i, 1)
	}
	for _, o := range data {
		for i := range outputs {
			if o.Outputs != nil && !slices.Contains(o.Outputs, i) {
				continue
			}
			row := g[o.Day].RowView(i)
			precision.RankOne(precision, 1, row, row)
			if o.Values != nil {
				pull.AddScaledVec(pull, float64(o.Values[i]), row)
			}
		}
	}
	var covariance mat.Dense
	if err := covariance.Inverse(precision); err != nil {
		panic(err)
	}
	pull.MulVec(&covariance, mat.VecDenseCopyOf(pull))
	return pull, &covariance
}

// exact returns the cEIG of a design after scans, and the variance it removes.
// The cEIG is KL(posterior so far ‖ prior) + ½ log (det Γ_so_far / det Γ_design).
func (g gaussian) exact(d design.Design, scans laplace.Data) (ceig, reduction float64) {
	mean, sofar := g.posterior(scans)
	_, final := g.posterior(design.Sample{}.Data(d, scans))
	n := float64(mean.Len())
	logDetSoFar, _ := mat.LogDet(sofar)
	logDetFinal, _ := mat.LogDet(final)
	gained := (sofar.Trace() + mat.Dot(mean, mean) - n - logDetSoFar) / 2
	return gained + (logDetSoFar-logDetFinal)/2, n - final.Trace()
}

// subject scans one prior draw.
func subject(backend design.Backend, seed uint64) design.Subject {
	stage := &design.Stage{Options: design.Options{Seed: 1000 + seed}, Posterior: laplace.Prior(backend.Dims())}
	sample := must(design.NewWorker(backend).Simulate(stage, 0))
	return func(day int, _ []int) ([]float32, error) { return sample.Values[day], nil }
}

func plan(t *testing.T, backend design.Backend, options design.Options, scans laplace.Data) *design.Plan {
	t.Helper()
	p, err := design.Planner{Options: options, Evaluator: design.Local(backend)}.Plan(t.Context(), scans)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
