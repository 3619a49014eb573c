package tasks

import (
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// part is a view on the part of its mesh that a stage needs, and the stage's scans as it takes them.
type part struct {
	view  *experiment.View
	scans laplace.Data
}

func (a assignment) on(p part) assignment {
	stage := *a.stage
	a.view, a.stage, stage.Scans = p.view, &stage, p.scans
	return a
}

// nearScans returns the assignment on the mesh near its scans. It serves tasks that solve nothing after the last.
func (a assignment) nearScans() assignment {
	if a.GetCoupled() {
		return a
	}
	view, scans := a.view.Narrowed(a.stage.Scans)
	return a.on(part{view, scans})
}

// nearSamples returns the assignment on the mesh near its scans, and near what the stage's first
// samples would show. The criteria other than the gain look at all of the mesh.
func (e *executor) nearSamples(a assignment) (assignment, error) {
	s := a.stage
	if !a.view.CanNarrow() || a.GetCoupled() || s.Criterion != design.EIG || len(s.Scans) == 0 || len(s.Days) == 0 {
		return a, nil
	}
	p, err := e.cache.parts.get(fmt.Sprint(a.GetDefinition(), a.GetStage(), a.GetNoiseFactor(), a.GetFieldFactor()), func() (part, error) {
		points := Belief{Gaussian: s.Posterior, Draws: s.Draws}.firstBatch(s.Seed)
		foreseen, isSolved := e.foresee(a.view, points, s.Days)
		if !isSolved {
			return part{a.view, s.Scans}, e.errand.Err()
		}
		view, scans := a.view.Narrowed(slices.Concat(s.Scans, foreseen))
		return part{view, scans[:len(s.Scans)]}, nil
	})
	return a.on(p), err
}

// firstBatch returns as many of the first draws as one solve takes.
func (b Belief) firstBatch(seed uint64) kernel.Matrix {
	if b.Draws.Rows > 0 {
		return b.points(seed, 0, min(b.Draws.Rows, kernel.Lanes))
	}
	return b.points(seed, 0, kernel.Lanes)
}

// foresee returns, for each of some days, a scan of the highest state that any of the points has then.
func (e *executor) foresee(view *experiment.View, points kernel.Matrix, days []int) (scans laplace.Data, isSolved bool) {
	outputs := view.Experiment.Dims().NewSeries(points.Rows, days)
	if e.solverOf(view).Forward(points, outputs) != nil {
		return nil, false
	}
	for _, day := range days {
		highest := outputs[day].Row(0)
		for row := range points.Rows {
			for i, value := range outputs[day].Row(row) {
				highest[i] = max(highest[i], value)
			}
		}
		scans = append(scans, laplace.Observation{Day: day, Values: view.Likelihood().Simulate(day, highest, points.Row(0), laplace.NewStream(0))})
	}
	return scans, true
}
