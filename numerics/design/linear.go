package design

import "github.com/sboed/sboed/numerics/laplace"

// Project does all the solves that the Linear estimator needs for sample number
// index. Price then values any design from the result.
func (w *Worker) Project(stage *Stage, index int) (*laplace.Projection, error) {
	return w.ProjectAt(stage, w.Parameter(stage, index))
}

// ProjectAt is Project for a given parameter.
func (w *Worker) ProjectAt(stage *Stage, z []float32) (*laplace.Projection, error) {
	sketch, err := w.Sketch(stage, z)
	if err != nil {
		return nil, err
	}
	return new(sketch.Projection), nil // a copy, which does not keep the basis alive
}

// Price returns the Linear score of each design: the gain so far, plus
// ½ log det(I + H_design) − ½ log det(I + H_past). Of the stage's posterior it
// reads only the summary.
func Price(stage *Stage, projection *laplace.Projection, designs []Design) []Score {
	var pricer laplace.Pricer
	past, err := pricer.Price(projection, stage.Scans)
	if err != nil {
		return failedScores(len(designs), err)
	}
	scores := make([]Score, len(designs))
	for i, design := range designs {
		whole, err := pricer.Price(projection, Sample{}.Data(design, stage.Scans))
		if err != nil {
			scores[i] = Score{Stop: laplace.Failed, Err: err}
			continue
		}
		scores[i].InformationGain = stage.Posterior.InformationGain() + whole.Information - past.Information
		scores[i].VarianceReduction, scores[i].GoalVariance = whole.VarianceReduction, whole.GoalVariance
	}
	return scores
}
