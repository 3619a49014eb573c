package design_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/sboed/sboed/internal/experiment/tumour/tables"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/laplace"
)

// Backward Euler iterates until all points of a batch have settled, so its
// designs may be cut only between batches.
func TestDigitsDoNotDependOnHowDesignsAreCut(t *testing.T) {
	if testing.Short() {
		t.Skip("it solves a tumour on 500 nodes")
	}
	problem := must(tables.Load("../../testdata/faults/map-wide-prior/study.toml")).Problem
	problem.Days, problem.NoiseVariance, problem.Step = []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6}, 1e-6, 0.1
	for i := range problem.Regions {
		problem.Regions[i].LogGrowthVariance = 0.05
	}
	var designs []design.Design
	for _, days := range combin.Combinations(6, 3) {
		designs = append(designs, design.Design{Days: days})
	}
	for scheme, size := range map[fem.Scheme]int{fem.BackwardEuler: 16, fem.Split: 7} {
		problem.Scheme = scheme
		backend := laplace.WithGoal(must(fem.New(problem)), lastOutput(5))
		for _, options := range []design.Options{{}, {Criterion: design.Goal, Estimator: design.Importance, InnerSamples: 2, Rank: 16}} {
			stage := &design.Stage{Options: options.WithDefaults(), Posterior: laplace.Prior(backend.Dims())}
			var cut []design.Score
			for part := range slices.Chunk(designs, size) {
				cut = append(cut, design.NewWorker(backend).Score(stage, 0, part)...)
			}
			worker := design.NewWorker(backend)
			worker.Score(stage, 1, designs[:1]) // and not on what a worker did before
			if whole := worker.Score(stage, 0, designs); !slices.Equal(whole, cut) || whole[0].Stop != laplace.Converged {
				t.Errorf("%s, %+v:\n%v at once, and\n%v in parts", scheme, options, whole, cut)
			}
		}
	}
}
