package command

import (
	"context"
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// observations returns the user's scans in units of their noise.
func observations(lab *Lab) laplace.Data {
	return each.Map(lab.scans, func(s experiment.Scan) laplace.Observation { return lab.experiment.Observe(lab.position(s.Day), s) })
}

// fit returns the posterior given scans, both in the experiment's coordinates.
func fit(ctx context.Context, lab *Lab, scans laplace.Data) (*laplace.Posterior, error) {
	if len(scans) == 0 {
		return laplace.Prior(lab.exact.Dims()), nil
	}
	posterior, err := lab.backend.Condition(ctx, lab.backend.ReduceScans(scans), lab.Options)
	if err != nil {
		return nil, err
	}
	if posterior.Stop == laplace.Failed {
		return nil, fmt.Errorf("fitting the scans of days %v: %w", lab.daysAt(scans.Days()), posterior.Err)
	}
	key := "rank under [design]"
	if lab.model != nil {
		key = "input_rank and output_rank under [lano]"
	}
	lab.warn(check.Rank(posterior.Eigenvalues, lab.exact.Dims().Parameters, key))
	return lab.backend.Expand(posterior), nil
}

// judgeFit warns of scans that the model, its prior or its noise do not explain.
// It returns the misfit over the number of measurements.
func judgeFit(lab *Lab, scans laplace.Data, posterior *laplace.Posterior) float64 {
	if len(scans) == 0 {
		return 0
	}
	lab.warn(check.Convergence(posterior.Summary))
	misfit, freedom := posterior.Misfit, 0.0
	if lab.backend.ReducesScans() {
		misfit += judgeReducedFit(lab, scans, posterior)
	}
	for _, value := range posterior.Eigenvalues {
		freedom += value / (1 + value)
	}
	smoothed := slices.ContainsFunc(lab.scans, func(s experiment.Scan) bool { return s.FromVoxels })
	lab.warn(check.Misfit(misfit, float64(scans.Count()), smoothed), check.Prior(posterior.MAPTerm, freedom))
	return misfit / float64(scans.Count())
}

// judgeReducedFit returns the misfit outside the surrogate's modes.
func judgeReducedFit(lab *Lab, scans laplace.Data, posterior *laplace.Posterior) (unseen float64) {
	surrogate, reduced := lab.backend.Surrogate, lab.backend.ReduceScans(scans)
	for i, scan := range reduced {
		lab.warn(check.Novelty(lab.days[scan.Day], surrogate.Novelty(scan.Day, scan.Values)))
		rest := surrogate.ExpandOutput(scan.Day, scan.Values)
		kernel.Axpy(-1, scans[i].Values, rest)
		unseen += kernel.Dot(rest, rest)
	}
	lab.warn(check.ReducedMisfit(posterior.Misfit, float64(reduced.Count())))
	return unseen
}
