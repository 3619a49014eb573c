package tables

import (
	"math"

	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/fem"
)

// maxLog bounds a logarithm, so that its exponential stays an ordinary number.
const maxLog = 50

func (l loader) checkRegions() { l.CheckRegions(l.checkRegion) }

func (l loader) checkRegion(name string) {
	region, table := l.keys.Regions[name], "regions."+name
	l.Require(table, "tag", "log_diffusion", "log_growth_mean", "log_growth_variance", "correlation_length")
	l.scalar(table+".log_diffusion", region.LogDiffusion, region.LogDiffusionVariance)
	l.needSplit(table + ".log_diffusion_variance")
	study.Within(l.Document, table+".log_growth_mean", region.LogGrowthMean, -maxLog, maxLog)
	if l.Positive(table+".log_growth_variance", region.LogGrowthVariance); !l.isSplit() {
		l.checkGrowth(table, region)
	}
}

// checkGrowth checks the factor step · eᵐ by which the iteration of a backward Euler step contracts.
func (l loader) checkGrowth(table string, region regionTable) {
	name := table + ".log_growth_mean"
	rate := math.Exp(region.LogGrowthMean)
	highRate := rate * math.Exp(4*math.Sqrt(region.LogGrowthVariance))
	switch {
	case l.keys.Time.Step*rate >= 1:
		l.Failf(name, "is %g, too fast for time.step = %g: step · exp(log_growth_mean) is %.3g and must be below 1; "+
			"lower time.step to under %.3g", region.LogGrowthMean, l.keys.Time.Step, l.keys.Time.Step*rate, 1/highRate)
	case l.keys.Time.Step*highRate >= 1 && l.Err == nil:
		l.Warnf(name, "plus four standard deviations is too fast for time.step = %g, so some samples may not converge; "+
			"lower time.step to under %.3g", l.keys.Time.Step, 1/highRate)
	}
}

func (l loader) loadRegions() {
	l.study.Problem.Mesh = l.study.Domain.Mesh
	l.study.Problem.Regions = l.LoadRegions(func(name string) fem.Region {
		r := l.keys.Regions[name]
		return fem.Region{
			LogDiffusion: r.LogDiffusion, LogDiffusionVariance: r.LogDiffusionVariance,
			LogGrowthMean: r.LogGrowthMean, LogGrowthVariance: r.LogGrowthVariance,
		}
	})
}
