package workflow

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

// Verify says how many of the best designs FEM scores again, on how many samples.
type Verify struct{ Designs, Samples int }

// stage describes a plan that followed scans, and verifies it if asked.
func (j *Job) stage(ctx context.Context, plan *design.Plan, scans laplace.Data, verify Verify) (result.Stage, error) {
	where, best := fmt.Sprint("scan ", plan.Scanned+1), plan.Ranking[0]
	j.checkTally(where, plan.Tally)
	j.checkImportance(where, best)
	stage := result.Stage{
		NextDay: j.Study.Candidates[plan.NextDay()], Best: j.days(best.Days), Sensors: j.sensorNames(best.Sensors),
		Scanned: j.days(scans.Days()), Separated: plan.Separated(), Solves: solves(plan.Tally),
	}
	for _, estimate := range plan.Ranking {
		stage.Designs = append(stage.Designs, j.describe(estimate))
	}
	if verify.Designs == 0 {
		return stage, nil
	}
	var leaders []int
	for position := range min(verify.Designs, len(plan.Ranking)) {
		leaders = append(leaders, position)
	}
	var err error
	if stage.Verified, err = j.verify(ctx, plan, scans, leaders, verify.Samples); err != nil {
		return stage, err
	}
	if better := femsChoice(stage.Verified); better.Gap < -2*better.GapStdErr {
		j.warn(fmt.Sprintf("%s: FEM prefers days %v to the surrogate's choice, by %.3g ± %.2g", where, better.Days, -better.Gap, better.GapStdErr))
	}
	return stage, nil
}

func (j *Job) describe(e design.Estimate) result.Design {
	d := result.Design{
		Days: j.days(e.Days), Sensors: j.sensorNames(e.Sensors), Samples: e.Samples,
		CEIG: e.CEIG.Value, StdErr: e.CEIG.StdErr, Gap: e.Gap.Value, GapStdErr: e.Gap.StdErr,
	}
	if j.Options.Criterion == design.AOptimal {
		d.Variance = &result.Mean{Value: j.integratedVariance() - e.VarianceReduction.Value, StdErr: e.VarianceReduction.StdErr}
	}
	if j.Options.Estimator == design.Importance {
		d.LaplaceError, d.EffectiveSamples = new(result.Mean(e.LaplaceError)), e.EffectiveSamples
	}
	return d
}

// verify has FEM score the designs at some positions of a surrogate's ranking.
func (j *Job) verify(ctx context.Context, plan *design.Plan, scans laplace.Data, positions []int, samples int) (*result.Verification, error) {
	v, err := plan.Verify(ctx, j.coupled, scans, positions, samples)
	if err != nil {
		return nil, err
	}
	j.checkTally(fmt.Sprint("verifying scan ", plan.Scanned+1), v.Tally)
	verification := &result.Verification{Solves: solves(v.Tally)}
	for _, d := range v.Designs {
		verification.Designs = append(verification.Designs, result.Verified{
			Days: j.days(d.Days), Sensors: j.sensorNames(d.Sensors), Samples: d.Samples,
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
