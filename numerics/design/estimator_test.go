package design_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

func expectMean(t *testing.T, what string, got design.Mean, want float64) {
	t.Helper()
	if !(math.Abs(got.Value-want) <= 4*got.StdErr+1e-3) {
		t.Errorf("%s is %.4f ± %.4f, want %.4f", what, got.Value, got.StdErr, want)
	}
}

func TestEveryEstimatorAndCriterionMatchesTheClosedForm(t *testing.T) {
	for _, c := range []struct {
		name                         string
		parameters, sensors, samples int
	}{{"small", 5, 0, 1000}, {"sensors", 5, 2, 300}, {"randomized eigenpairs", 300, 0, 60}} {
		if testing.Short() && c.name != "small" {
			continue
		}
		g := randomGaussian(1, 4, 3, c.parameters)
		scan := laplace.Observation{Day: 0, Values: must(subject(g.backend(), 1)(0, nil))}
		if c.sensors > 0 {
			scan.Outputs = []int{1}
		}
		for _, scans := range []laplace.Data{nil, {scan}} {
			for _, estimator := range []design.Estimator{design.MAP, design.Linear, design.Importance} {
				for _, criterion := range []design.Criterion{design.EIG, design.AOptimal} {
					t.Run(fmt.Sprint(c.name, "/stage ", len(scans)+1, "/", estimator, "/", criterion), func(t *testing.T) {
						options := design.Options{
							Scans: 3, Sensors: c.sensors, Samples: c.samples, Rank: 12,
							Estimator: estimator, Criterion: criterion, InnerSamples: 4,
						}
						expectClosedForm(t, g, plan(t, g.backend(), options, scans), criterion, scans)
					})
				}
			}
		}
	}
}

func expectClosedForm(t *testing.T, g gaussian, p *design.Plan, criterion design.Criterion, scans laplace.Data) {
	t.Helper()
	bestCEIG, bestReduction := g.exact(p.Best(), scans)
	for _, estimate := range p.Ranking {
		ceig, reduction := g.exact(estimate.Design, scans)
		expectMean(t, fmt.Sprint("cEIG of ", estimate.Design), estimate.CEIG, ceig)
		expectMean(t, "Laplace error", estimate.LaplaceError, 0)
		if criterion == design.EIG {
			expectMean(t, "gap", estimate.Gap, bestCEIG-ceig)
			continue
		}
		expectMean(t, "variance reduction", estimate.VarianceReduction, reduction)
		expectMean(t, "gap", estimate.Gap, bestReduction-reduction)
	}
	if p.Unconverged+p.FailedSamples > 0 {
		t.Errorf("tally: %+v", p.Tally)
	}
}

// scalar is y = g(z) + ε on each of two days.
func scalar(g func(z float64) (y, slope float64, err error)) design.Backend {
	return laplace.Explicit{Parameters: 1, Days: 2, Outputs: 1, Evaluate: func(_ int, z, y []float64, jacobian [][]float64) (err error) {
		y[0], jacobian[0][0], err = g(z[0])
		return err
	}}
}

func TestImportanceFindsWhatLaplaceMisses(t *testing.T) {
	bend := func(z float64) (float64, float64, error) { return 2 * math.Exp(z/2), math.Exp(z / 2), nil }
	stage := &design.Stage{
		Options:   design.Options{Estimator: design.Importance, Criterion: design.AOptimal, InnerSamples: 20000}.WithDefaults(),
		Posterior: laplace.Prior(scalar(bend).Dims()),
	}
	const y = 1.0
	sample := design.Sample{Parameter: []float32{0}, Values: [][]float32{{y}}}
	got := design.NewWorker(scalar(bend)).ScoreSample(stage, 0, sample, []design.Design{{Days: []int{0}}})[0]

	var evidence, logLikelihood, first, second float64
	for z := -8.0; z < 8; z += 1e-3 {
		g, _, _ := bend(z)
		misfit := (y - g) * (y - g) / 2
		density := 1e-3 * math.Exp(-misfit-z*z/2) / math.Sqrt(2*math.Pi)
		evidence, logLikelihood = evidence+density, logLikelihood-density*misfit
		first, second = first+density*z, second+density*z*z
	}
	gain, variance := logLikelihood/evidence-math.Log(evidence), second/evidence-first*first/evidence/evidence
	if math.Abs(got.InformationGain-gain) > 0.01 || math.Abs(got.LaplaceError) < 0.03 || math.Abs(1-got.VarianceReduction-variance) > 0.02 {
		t.Errorf("got %+v; quadrature gives a gain of %.4f and a variance of %.4f", got, gain, variance)
	}
	if got.EffectiveSamples < 10000 || got.EffectiveSamples > 19900 {
		t.Errorf("%.0f effective samples", got.EffectiveSamples)
	}
}

func TestFailedSamplesAreCountedAndLeftOut(t *testing.T) {
	errUnstable := errors.New("unstable")
	failingAbove := func(limit float64) design.Backend {
		return scalar(func(z float64) (float64, float64, error) {
			if math.Abs(z) > limit {
				return math.NaN(), math.NaN(), errUnstable
			}
			return z, 1, nil
		})
	}
	p := plan(t, failingAbove(1.5), design.Options{Scans: 1, Samples: 100}, nil)
	best := p.Ranking[0]
	if p.FailedSamples == 0 || best.Samples != 100-p.FailedSamples || !errors.Is(p.Failure, errUnstable) || math.IsNaN(best.CEIG.Value) {
		t.Errorf("tally %+v, best %+v", p.Tally, best)
	}
	if p.Unconverged == 0 {
		t.Error("no MAP point beyond the limit was reported as unconverged")
	}
	_, err := design.Planner{Options: design.Options{Scans: 1}, Evaluator: design.Local(failingAbove(0.1))}.Plan(t.Context(), nil)
	if !errors.Is(err, errUnstable) || !strings.Contains(err.Error(), "of 128 samples") {
		t.Errorf("got %v", err)
	}
}

// coupled runs one worker whose samples follow a reduced backend's.
type coupled struct {
	design.Evaluator
	worker *design.Worker
}

func (c coupled) Score(_ context.Context, stage *design.Stage, designs []design.Design, first, end int, record func(int, int, design.Score)) error {
	for sample := first; sample < end; sample++ {
		for i, score := range c.worker.Score(stage, sample, designs) {
			record(i, sample, score)
		}
	}
	return nil
}

func TestVerifyCorrectsABiasedSurrogate(t *testing.T) {
	exact := randomGaussian(2, 4, 3, 5)
	surrogate := make(gaussian, len(exact))
	for day, a := range exact {
		surrogate[day] = mat.DenseCopyOf(a.Slice(0, 3, 0, 4))
	}
	worker := design.NewWorker(exact.backend())
	worker.Coupling.Parameters = kernel.NewMatrix(4, 5)
	for i := range 4 {
		worker.Coupling.Parameters.Row(i)[i] = 1
	}
	p := plan(t, surrogate.backend(), design.Options{Scans: 2, Samples: 4000}, nil)
	v := must(p.Verify(t.Context(), coupled{design.Local(exact.backend()), worker}, nil, []int{0, 1, 2}, 400))
	best, _ := exact.exact(p.Best(), nil)
	for _, verified := range v.Designs {
		want, _ := exact.exact(verified.Design, nil)
		expectMean(t, "corrected cEIG", verified.CEIG, want)
		expectMean(t, "corrected gap", verified.Gap, best-want)
		uncoupled := p.Ranking[0].CEIG.StdErr * math.Sqrt(2*4000/400)
		if c := verified.Correction; c.Value < 5*c.StdErr || c.StdErr > 0.6*uncoupled {
			t.Errorf("the correction is %+v; without coupling its error would be %.3f", c, uncoupled)
		}
	}
}
