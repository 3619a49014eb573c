package design_test

import (
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

func TestAddedGainsMatchTheClosedForm(t *testing.T) {
	g := randomGaussian(6, 6, 3, 4)
	scans := laplace.Data{{Day: 0, Values: must(subject(g.backend(), 1)(0, nil))}}
	before, _ := g.exact(design.Design{Days: []int{0}}, nil)
	for _, policy := range []design.Policy{design.Terminal, design.Static, design.Myopic} {
		for _, estimator := range []design.Estimator{design.MAP, design.Linear} {
			p := plan(t, g.backend(), design.Options{Scans: 3, Policy: policy, Estimator: estimator, Search: design.Race}, scans)
			inHand, _ := g.exact(p.Now.Design, scans)
			if policy == design.Static {
				inHand = before
			}
			expectMean(t, "the gain in hand", p.Now.CEIG, inHand)
			a := must(p.Alternatives(t.Context()))
			for _, e := range append(p.Ranking, a.Next, a.Fewer, *a.More) {
				after, _ := g.exact(e.Design, nil)
				expectMean(t, string(policy)+": added gain", e.Added, after-before)
			}
			if days := p.Best().Days; !slices.Equal(a.Next.Days, days[:2]) || len(a.Fewer.Days) != len(days)-1 || len(a.More.Days) != len(days)+1 {
				t.Errorf("%s: beside %v are %v, %v and %v", policy, days, a.Next.Days, a.Fewer.Days, a.More.Days)
			}
		}
	}
}

// Day 1 is best alone, but the gap allows two scans only on days 0 and 2.
func TestOneMoreScanMayMoveTheOthersAndRepeatsNoSolve(t *testing.T) {
	var solves atomic.Int64
	backend := laplace.Explicit{Parameters: 1, Days: 3, Outputs: 1, Evaluate: func(day int, _, _ []float64, jacobian [][]float64) error {
		solves.Add(1)
		jacobian[0][0] = []float64{1, 3, 1}[day]
		return nil
	}}
	planner := design.Planner{Options: design.Options{Scans: 1, Estimator: design.Linear}, Calendar: design.Calendar{LeastGap: 2}, Evaluator: design.Local(backend)}
	p := must(planner.Plan(t.Context(), nil))
	planned := solves.Load()
	if more := must(p.Alternatives(t.Context())).More; !slices.Equal(more.Days, []int{0, 2}) || solves.Load() != planned {
		t.Errorf("%v, after %d more solves", more.Days, solves.Load()-planned)
	}
	planner.Scans = 2
	if more := must(must(planner.Plan(t.Context(), nil)).Alternatives(t.Context())).More; more != nil {
		t.Errorf("%v does not fit", more.Days)
	}
}

func TestANoisyThirdDesignIsNotSeparated(t *testing.T) {
	p := design.Plan{Ranking: []design.Estimate{{}, {Gap: design.Mean{Value: 1, StdErr: 0.1}}, {Gap: design.Mean{Value: 2, StdErr: 1.5}}}}
	if p.Separated() {
		t.Error("only the runner-up counts")
	}
}

func TestVerifyJudgesADroppedDesignOnEverySample(t *testing.T) {
	g := gaussian{mat.NewDense(1, 1, []float64{100}), mat.NewDense(1, 1, []float64{10})}
	p := plan(t, g.backend(), design.Options{Scans: 1, Samples: 32, Search: design.Race}, nil)
	v := must(p.Verify(t.Context(), design.Local(g.backend()), nil, []int{0, 1}, 32))
	winner, dropped := v.Designs[0], v.Designs[1]
	if p.Ranking[1].Samples == 32 || dropped.Samples != 32 {
		t.Errorf("raced on %d samples, and verified on %d", p.Ranking[1].Samples, dropped.Samples)
	}
	expectMean(t, "the dropped design's cEIG", design.Mean{Value: dropped.CEIG.Value}, winner.CEIG.Value-dropped.Gap.Value)
}
