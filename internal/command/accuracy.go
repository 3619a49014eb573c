package command

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/tasks"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

const (
	freshStream  = 0xf2e5
	spectraShown = 4
)

// sparseDays returns the second, fifth and eighth of ten days, or their like.
func sparseDays(candidates int) []int {
	var days []int
	for _, tenths := range []int{2, 5, 8} {
		days = append(days, max((tenths*candidates+5)/10-1, 0))
	}
	return slices.Compact(days)
}

// compareAccuracy fills in the errors of the paper's section 5.
func compareAccuracy(ctx context.Context, lab *Lab, c *result.Comparison) error {
	dims, options := lab.exact.Dims(), lab.Options
	options.Seed = laplace.NewStream(options.Seed, freshStream).Uint64()
	daily, sparse := design.Design{Days: dims.AllDays()}, design.Design{Days: sparseDays(dims.Days)}
	samples, err := lab.backend.Accuracies(ctx, options, []design.Design{daily, sparse})
	if err != nil {
		return err
	}
	tally := tallyOf(samples)
	samples = slices.DeleteFunc(samples, func(a tasks.Accuracy) bool { return a.Err != nil })
	if len(samples) == 0 {
		return fmt.Errorf("no sample could be solved: %w", tally.Failure)
	}
	lab.warn(check.Tally("fresh samples", tally, options.Samples)...)

	c.StateError, c.JacobianError = make([]float64, dims.Days), make([]float64, dims.Days)
	share := 1 / float64(len(samples))
	for i, sample := range samples {
		floats.AddScaled(c.StateError, share, sample.StateErrors)
		floats.AddScaled(c.JacobianError, share, sample.JacobianErrors)
		addErrors(&c.Accuracy, share, sample.Inversions[0])
		addErrors(&c.Sparse, share, sample.Inversions[1])
		if i < spectraShown {
			c.Spectra = append(c.Spectra, result.Spectrum{FEM: sample.Inversions[0].FEM.Eigenvalues, Surrogate: sample.Inversions[0].Surrogate.Eigenvalues})
		}
	}
	c.Architecture, c.SparseDays, c.Solves = string(lab.model.Options.Architecture), lab.daysAt(sparse.Days), solves(tally)
	return nil
}

func tallyOf(samples []tasks.Accuracy) (t design.Tally) {
	for _, sample := range samples {
		if sample.Err != nil {
			t.FailedSamples, t.Failure = t.FailedSamples+1, sample.Err
		}
		for _, inversion := range sample.Inversions {
			countGain(&t, inversion.FEM)
			countGain(&t, inversion.Surrogate)
		}
	}
	return t
}

func countGain(t *design.Tally, p *laplace.Posterior) {
	if t.InformationGains++; p.Stop != laplace.Converged {
		t.Unconverged++
	}
}

func addErrors(sum *result.Accuracy, share float64, v tasks.Inversion) {
	relative := func(got, want float64) float64 {
		const least = 1e-9 // nats, for a scan that says nothing
		return share * math.Abs(got-want) / max(want, least)
	}
	sum.MAPError += share * v.MAPError
	sum.EigenvalueTermError += relative(v.Surrogate.EigenvalueTerm, v.FEM.EigenvalueTerm)
	sum.MAPTermError += relative(v.Surrogate.MAPTerm, v.FEM.MAPTerm)
	sum.GainError += relative(v.Surrogate.InformationGain(), v.FEM.InformationGain())
}
