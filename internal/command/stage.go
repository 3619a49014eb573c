package command

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

// Verify says how many of the best designs FEM scores again, on how many samples.
type Verify struct{ Designs, Samples int }

// describeStage describes a plan that followed scans, and verifies it if asked.
func describeStage(ctx context.Context, lab *Lab, plan *design.Plan, scans laplace.Data, verify Verify) (result.Stage, error) {
	where, best := fmt.Sprint("scan ", plan.Scanned+1), plan.Ranking[0]
	lab.warn(check.Tally(where, plan.Tally)...)
	if lab.Options.Estimator == design.Importance {
		lab.warn(check.Importance(where, best.EffectiveSamples, lab.Options.InnerSamples))
	}
	stage := result.Stage{
		NextDay: lab.days[plan.NextDay()], Best: lab.daysAt(best.Days), Sensors: lab.sensorNames(best.Sensors),
		Scanned: lab.daysAt(scans.Days()), Separated: plan.Separated(), Solves: solves(plan.Tally),
	}
	for _, estimate := range plan.Ranking {
		stage.Designs = append(stage.Designs, describe(lab, estimate))
	}
	if verify.Designs == 0 {
		return stage, nil
	}
	var leaders []int
	for position := range min(verify.Designs, len(plan.Ranking)) {
		leaders = append(leaders, position)
	}
	var err error
	if stage.Verified, err = verifyDesigns(ctx, lab, plan, scans, leaders, verify.Samples); err != nil {
		return stage, err
	}
	better := femsChoice(stage.Verified)
	lab.warn(check.Verdict(where, better.Days, -better.Gap, better.GapStdErr))
	return stage, nil
}

func describe(lab *Lab, e design.Estimate) result.Design {
	d := result.Design{
		Days: lab.daysAt(e.Days), Sensors: lab.sensorNames(e.Sensors), Samples: e.Samples,
		CEIG: e.CEIG.Value, StdErr: e.CEIG.StdErr, Gap: e.Gap.Value, GapStdErr: e.Gap.StdErr,
	}
	if lab.Options.Criterion == design.AOptimal {
		d.Variance = &result.Mean{Value: lab.totalVariance() - e.VarianceReduction.Value, StdErr: e.VarianceReduction.StdErr}
	}
	if lab.Options.Estimator == design.Importance {
		d.LaplaceError, d.EffectiveSamples = new(result.Mean(e.LaplaceError)), e.EffectiveSamples
	}
	return d
}

// verifyDesigns has FEM score the designs at some positions of a surrogate's ranking.
func verifyDesigns(ctx context.Context, lab *Lab, plan *design.Plan, scans laplace.Data, positions []int, samples int) (*result.Verification, error) {
	v, err := plan.Verify(ctx, lab.coupled, scans, positions, samples)
	if err != nil {
		return nil, err
	}
	lab.warn(check.Tally(fmt.Sprint("verifying scan ", plan.Scanned+1), v.Tally)...)
	verification := &result.Verification{Solves: solves(v.Tally)}
	for _, d := range v.Designs {
		verification.Designs = append(verification.Designs, result.Verified{
			Days: lab.daysAt(d.Days), Sensors: lab.sensorNames(d.Sensors), Samples: d.Samples,
			FEM: d.Exact.Value, Surrogate: d.Exact.Value - d.Correction.Value, Correction: result.Mean(d.Correction),
			CEIG: d.CEIG.Value, StdErr: d.CEIG.StdErr, Gap: d.Gap.Value, GapStdErr: d.Gap.StdErr,
		})
	}
	return verification, nil
}

func femsChoice(v *result.Verification) result.Verified {
	return slices.MinFunc(v.Designs, func(a, b result.Verified) int { return cmp.Compare(a.Gap, b.Gap) })
}

func solves(t design.Tally) result.Solves {
	return result.Solves{InformationGains: t.InformationGains, Unconverged: t.Unconverged, FailedSamples: t.FailedSamples}
}
