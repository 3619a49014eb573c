package command

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/progression"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/tasks"
	"github.com/sboed/sboed/numerics/design"
)

// triedRisks go beside the study's own. The high ones reach the long delays of fixed schedules.
var triedRisks = []float64{0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9, 0.97}

// followUp follows simulated subjects until a scan finds progression. They are further
// draws of the forecast, so the request's draws must include them.
func followUp(ctx context.Context, lab *Lab, subjects int) (*result.FollowUp, error) {
	_, projected, err := startWatch(ctx, lab)
	if err != nil {
		return nil, err
	}
	w, rule := lab.watch, lab.Study.Progression
	switch drawn := len(w.forecast.Draws); {
	case w.Chance(w.Start) >= 0.5:
		return nil, fault.Inputf("%s: the limit under [progression] is passed already, so there is nothing left for scans to find", lab.Study.Path)
	case w.Chance(w.Horizon) == 0:
		return nil, fault.Inputf("%s: no draw progresses by day %.6g, so the horizon is too short to compare delays; add later candidates", lab.Study.Path, w.Horizon)
	case drawn <= subjects:
		return nil, fault.Inputf("only %d draws could be solved, which leaves none beside the %d subjects; raise --draws", drawn, subjects)
	}
	noise := scanNoise(lab, projected.Draws)
	cohort := progression.NewCohort(rule.Rule, w.forecast, subjects, w.Scheduler, noise, lab.Options.Seed)
	f := &result.FollowUp{Quantity: rule.Quantity, Start: w.Start, Horizon: w.Horizon, Draws: len(w.forecast.Draws) - subjects, NoiseShare: noise.Share, Noise: noise.Floor}
	var byRisk, fixed []progression.Trial
	for _, risk := range slices.Compact(slices.Sorted(slices.Values(append([]float64{rule.Risk}, triedRisks...)))) {
		if risk > 0 {
			byRisk = append(byRisk, cohort.Within(risk))
			f.ByRisk = append(f.ByRisk, describeRisk(risk, byRisk[len(byRisk)-1], cohort.Early(risk)))
		}
	}
	for _, interval := range w.intervals() {
		fixed = append(fixed, cohort.Every(interval))
		f.Fixed = append(f.Fixed, result.FixedTrial{Interval: interval, Trial: describeTrial(fixed[len(fixed)-1])})
	}
	saving := progression.Save(byRisk, fixed[1], lab.Options.Seed)
	f.Saved, f.Matched, f.Sooner = result.Mean{Value: saving.Share, StdErr: saving.StdErr}, saving.Matched, saving.Sooner
	f.Progressed = int(floats.Sum(fixed[0].Found))
	lab.warn(check.FewDraws(slices.Min(each.Map(f.ByRisk, func(t result.RiskTrial) float64 { return t.Effective }))))
	return f, ctx.Err()
}

// scanNoise returns that of a scan's measure of the quantity. A simulator's is that of
// its output. A tumour's is a share, as the draws' own simulated scans show it.
func scanNoise(lab *Lab, draws *tasks.Draws) progression.Noise {
	const leastShare = 0.05 // since readers differ as a whole, and not only in patches
	name, names := lab.Study.Progression.Quantity, lab.definition.Quantities
	density, ok := lab.experiment.(experiment.Density)
	if !ok {
		deviations := lab.experiment.OutputToField(slices.Repeat([]float32{1}, lab.experiment.Dims().Outputs))
		return progression.Noise{Floor: deviations[slices.Index(names, name)] * math.Sqrt(lab.exact.NoiseFactor())}
	}
	noise := progression.Noise{Share: leastShare, Floor: stat.Mean(density.Volumes(), nil)}
	if shown := slices.Index(names, map[string]string{study.Size: experiment.ScanSize, study.Volume: experiment.ScanVolume}[name]); shown >= 0 {
		values, scanned := slices.Concat(lab.watch.forecast.Draws...), slices.Concat(courseOf(lab, draws, shown).Draws...)
		noise.Share = max(floats.Distance(scanned, values, 2)/floats.Norm(values, 2), leastShare)
	}
	return noise
}

// intervals returns 4, 8 and 12 weeks, or their like in a short forecast.
func (w *watch) intervals() []float64 {
	least := 4.0 * week
	if !w.inWeeks() {
		least = max(w.rounded((w.Horizon-w.Start)/8), w.grain())
	}
	return []float64{least, 2 * least, 3 * least}
}

func describeTrial(t progression.Trial) result.Trial {
	return result.Trial{Scans: result.Mean(design.MeanOf(t.Scans)), Delay: result.Mean(design.MeanOf(t.Delays))}
}

func describeRisk(risk float64, t progression.Trial, early []float64) result.RiskTrial {
	scans := floats.Sum(t.Scans)
	// Subjects are independent, and their scans are not.
	excess := design.MeanOf(floats.SubTo(make([]float64, len(t.Found)), t.Found, t.Risks))
	return result.RiskTrial{
		Risk: risk, Trial: describeTrial(t), Early: result.Mean(design.MeanOf(early)),
		Found:    result.Mean{Value: floats.Sum(t.Found) / scans, StdErr: excess.StdErr * float64(len(t.Found)) / scans},
		Expected: floats.Sum(t.Risks) / scans, Effective: math.Round(stat.Quantile(0.5, stat.Empirical, slices.Sorted(slices.Values(t.Effective)), nil)),
	}
}
