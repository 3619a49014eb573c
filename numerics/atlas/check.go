package atlas

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sboed/sboed/numerics/design"
)

// Trials returns the designs on which an atlas is checked: those with the earliest days,
// with days spread evenly, and with the latest.
func Trials(stage *design.Stage) (trials []design.Design) {
	past, open := stage.Scans.Days(), stage.Days[len(stage.Scans):]
	count := min(stage.Options.Scans-len(past), len(open))
	if stage.Policy == design.Myopic {
		count = 1
	}
	spread := make([]int, count)
	for i := range spread {
		spread[i] = open[(2*i+1)*len(open)/(2*count)]
	}
	for _, days := range slices.CompactFunc([][]int{open[:count], spread, open[len(open)-count:]}, slices.Equal) {
		trials = append(trials, design.Design{Days: slices.Concat(past, days)})
	}
	return trials
}

// Add takes new charts of the atlas's own stage, and checks the atlas on all such charts:
// each one's exact gains are set beside those that it would have borrowed from the others.
// Inherited charts are dropped once the error is smaller without them.
func (a *Atlas) Add(charts []*Chart, trials []design.Design) {
	for _, c := range charts {
		if c.responses = a.responses.Row(c.Sample); c.responses[0] >= 0 {
			a.charts = append(a.charts, c)
		}
	}
	a.check(trials)
	if a.Inherited > 0 {
		own := *a
		own.charts, own.Inherited = a.charts[a.Inherited:], 0
		if own.check(trials); own.GainError < a.GainError {
			*a = own
		}
	}
}

// check takes the exponent of least error. That is 100% until two charts can be compared.
func (a *Atlas) check(trials []design.Design) {
	if a.Charts, a.GainError = len(a.charts), 1; a.Charts-a.Inherited < 2 {
		return
	}
	tried := *a
	for _, tried.Exponent = range []float64{0, 1.0 / 3, 2.0 / 3, 1} {
		if tried.judge(tried.compare(trials)); tried.GainError < a.GainError {
			*a = tried
		}
	}
}

// judge sets the correction, and the error that it leaves.
func (a *Atlas) judge(outcomes []outcome) {
	own := a.Charts - a.Inherited
	a.Offset, a.Slope = fitExcess(outcomes)
	// The mean over all samples errs by what the lenders' mean differs from the borrowers'.
	borrowing := 1 - float64(own)/float64(a.Samples)
	share := borrowing * borrowing * (1/float64(a.Charts) + 1/float64(max(a.Samples-own, 1)))
	quantile, worst := distuv.StudentsT{Sigma: 1, Nu: float64(a.Charts - 1)}.Quantile(0.975), 0.0
	for _, o := range outcomes {
		const least = 1 // nat: the error of a smaller gain is relative to this
		correction := a.Offset + a.Slope*o.gain
		bias := math.Abs(borrowing*o.bias + correction - o.excess.Value)
		worst = max(worst, (bias+quantile*math.Sqrt(share*o.variance+o.excess.StdErr*o.excess.StdErr))/max(o.gain+correction, least))
	}
	a.GainError = worst
}

// outcome is that of a trial design, in nats.
type outcome struct {
	gain           float64 // added, by each sample's own chart
	bias, variance float64 // of a borrowed gain; the variance is the lender's half
	excess         design.Mean
}

func (a *Atlas) compare(trials []design.Design) []outcome {
	const mostLenders = 4 // to each sample, so that the work does not grow with the square
	gains, misses, excesses := make([][]float64, len(trials)), make([][]float64, len(trials)), make([][]float64, len(trials))
	for i := a.Inherited; i < len(a.charts); i++ {
		c := a.charts[i]
		exact, _ := a.addedGains(c, c.Sample, trials) // what fails here fails the sample in Score
		for d, gain := range exact {
			gains[d] = append(gains[d], gain)
		}
		for d, excess := range c.Excess {
			excesses[d] = append(excesses[d], excess)
		}
		for next := 1; next < min(len(a.charts), 1+mostLenders+a.Inherited); next++ {
			borrowed, _ := a.addedGains(a.charts[(i+next)%len(a.charts)], c.Sample, trials)
			for d, gain := range borrowed {
				misses[d] = append(misses[d], gain-exact[d])
			}
		}
	}
	outcomes := make([]outcome, len(trials))
	for d := range outcomes {
		bias, variance := stat.PopMeanVariance(misses[d], nil)
		outcomes[d] = outcome{gain: stat.Mean(gains[d], nil), bias: bias, variance: variance / 2}
		if excesses[d] != nil {
			outcomes[d].excess = design.MeanOf(excesses[d])
		}
	}
	return outcomes
}

// fitExcess returns the line through the trials' mean excess against their gain. It stays
// level where the gains are too close to give it a slope.
func fitExcess(outcomes []outcome) (offset, slope float64) {
	const near = 0.05 // of the gain, or of 1 nat
	var gain, excess, product, square float64
	for _, o := range outcomes {
		gain, excess = gain+o.gain/float64(len(outcomes)), excess+o.excess.Value/float64(len(outcomes))
	}
	for _, o := range outcomes {
		product, square = product+(o.gain-gain)*(o.excess.Value-excess), square+(o.gain-gain)*(o.gain-gain)
	}
	slope = product / (square + near*near*max(gain*gain, 1))
	return excess - slope*gain, slope
}
