package command

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

// Verify says how many of the best designs FEM scores again, on how many samples.
type Verify struct{ Designs, Samples int }

// describeStage describes a plan that followed scans, and verifies it if asked.
func describeStage(ctx context.Context, lab *Lab, plan *design.Plan, scans laplace.Data, verify Verify) result.Stage {
	where, best := fmt.Sprint("scan ", plan.Scanned+1), plan.Ranking[0]
	lab.warn(check.Tally(where, plan.Tally, lab.Options.Samples)...)
	judgeEstimator(ctx, lab, where, plan, scans)
	next := lab.days[plan.NextDay()]
	stage := result.Stage{
		NextDay: next, NextDate: lab.Study.Date(next), Best: lab.daysAt(best.Days), Sensors: lab.sensorNames(best.SensorsOf(plan.Scanned)),
		Route: lab.routeNames(best.Design), Pool: judgePool(lab, plan.Belief),
		Scanned: lab.daysAt(scans.Days()), GainSoFar: plan.Now.CEIG.Value + lab.gainOffset(plan.Scanned), Separated: plan.Separated(), Solves: solves(plan.Tally),
	}
	if lab.Options.Criterion == design.Goal {
		goal := lab.experiment.Goal()
		stage.Goal = &result.Goal{Quantity: goal.Quantity, Day: lab.days[goal.Day], Further: lab.Study.Goal == nil, Width: *goalWidth(lab, plan.Now)}
	}
	for _, estimate := range plan.Ranking {
		stage.Designs = append(stage.Designs, describe(lab, estimate, plan.Scanned))
	}
	if stage.Cover = lab.watch.cover(stage); lab.byDelay {
		lab.watch.rankByDelay(&stage)
	}
	if verify.Designs == 0 {
		return stage
	}
	var leaders []int
	for position := range min(verify.Designs, len(plan.Ranking)) {
		leaders = append(leaders, position)
	}
	var err error
	if stage.Verified, err = verifyDesigns(ctx, lab, plan, scans, leaders, verify.Samples); !lab.spare(where+": the verification", err) {
		better := femsChoice(stage.Verified)
		lab.warn(check.Verdict(where, lab.record().Exact(), better.Days, -better.Gap, better.GapStdErr))
	}
	return stage
}

func describe(lab *Lab, e design.Estimate, scanned int) result.Design {
	offset := func(m design.Mean) result.Mean {
		return result.Mean{Value: m.Value + lab.gainOffset(scanned), StdErr: m.StdErr}
	}
	d := result.Design{
		Days: lab.daysAt(e.Days), Sensors: lab.sensorNames(e.Sensors), Route: lab.routeNames(e.Design), Samples: e.Samples,
		CEIG: offset(e.CEIG).Value, StdErr: e.CEIG.StdErr, Added: e.Added.Value, AddedStdErr: e.Added.StdErr,
		Gap: e.Gap.Value, GapStdErr: e.Gap.StdErr, GoalWidth: goalWidth(lab, e),
	}
	if d.Catch = lab.watch.catch(d.Days, scanned); lab.Options.Criterion == design.AOptimal {
		d.Variance = &result.Mean{Value: lab.totalVariance() - e.VarianceReduction.Value, StdErr: e.VarianceReduction.StdErr}
	}
	if lab.Options.Estimator == design.Importance {
		d.LaplaceError, d.EffectiveSamples = new(result.Mean(e.LaplaceError)), e.EffectiveSamples
	}
	if e.Bounds != nil {
		d.Bounds, d.EffectiveSamples = &result.Bounds{Lower: offset(e.Bounds.Lower), Upper: offset(e.Bounds.Upper)}, e.EffectiveSamples
	}
	return d
}

// goalWidth returns that of the goal's 90% interval after a design, or nil under
// any other criterion.
func goalWidth(lab *Lab, e design.Estimate) *result.Mean {
	if lab.Options.Criterion != design.Goal {
		return nil
	}
	width := &result.Mean{Value: 2 * distuv.UnitNormal.Quantile(1-tail) * math.Sqrt(e.GoalVariance.Value)}
	if width.Value > 0 {
		width.StdErr = width.Value * e.GoalVariance.StdErr / (2 * e.GoalVariance.Value)
	}
	return width
}

// describeWorth says what other numbers of scans would give.
func describeWorth(ctx context.Context, lab *Lab, plan *design.Plan, stage result.Stage) *result.Worth {
	if lab.byDelay {
		return lab.watch.worthByDelay(stage)
	}
	a, err := plan.Alternatives(ctx)
	if lab.spare("the worth of one scan more or fewer", err) {
		return nil
	}
	worth := &result.Worth{Next: describe(lab, a.Next, plan.Scanned), Fewer: describe(lab, a.Fewer, plan.Scanned)}
	if lab.warn(check.Bounds("the next scan alone", a.Next.Bounds), check.Bounds("one scan fewer", a.Fewer.Bounds)); a.More != nil {
		lab.warn(check.Bounds("one scan more", a.More.Bounds))
		worth.More = new(describe(lab, *a.More, plan.Scanned))
	}
	return worth
}

// verifyDesigns has FEM score the designs at some positions of a surrogate's ranking.
func verifyDesigns(ctx context.Context, lab *Lab, plan *design.Plan, scans laplace.Data, positions []int, samples int) (*result.Verification, error) {
	v, err := plan.Verify(ctx, lab.coupled, lab.coupled.ReduceScans(scans), positions, samples)
	if err != nil {
		return nil, err
	}
	lab.warn(check.Tally(fmt.Sprint("verifying scan ", plan.Scanned+1), v.Tally, samples)...)
	verification := &result.Verification{Solves: solves(v.Tally)}
	for _, d := range v.Designs {
		verification.Designs = append(verification.Designs, result.Verified{
			Days: lab.daysAt(d.Days), Sensors: lab.sensorNames(d.Sensors), Route: lab.routeNames(d.Design), Samples: d.Samples,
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
