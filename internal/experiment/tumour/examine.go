package tumour

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/mesh"
)

const (
	// doubtful is the spacing over the front's width from which a finer mesh is tried.
	doubtful = 1
	// finestBytes is the memory that a solve on that mesh may take.
	finestBytes = 1 << 30
)

func (t *tumour) HalfStep() (experiment.Experiment, error) {
	s := t.subject
	s.problem = halfStep(s.problem)
	model, err := t.model.Revised(s.problem)
	if err != nil {
		return nil, err
	}
	return newTumour(s, model)
}

func halfStep(p fem.Problem) fem.Problem {
	p.Step, p.CandidateSteps = p.Step/2, each.Map(p.CandidateSteps, func(step int) int { return 2 * step })
	return p
}

func (t *tumour) Examine(parameter []float64) (experiment.Resolution, error) {
	r := experiment.Resolution{Order: 1}
	if t.problem.Scheme == fem.Split {
		r.Order = 2
	}
	parameter = t.orMean(parameter)
	states, err := t.Solve(nil, parameter)
	if err != nil {
		return r, err
	}
	// Noise in an initial scan is no fault of the mesh.
	lowest := min(slices.Min(t.problem.Initial), 0)
	for _, state := range states {
		r.Undershoot = max(r.Undershoot, lowest-slices.Min(state))
	}
	r.EdgeOverFront = t.model.Coarseness(parameter, states[len(states)-1])

	shorter, err := t.model.Revised(halfStep(t.problem))
	if err != nil {
		return r, err
	}
	// A solve that fails on other steps or another mesh leaves that figure unmeasured.
	if finer, err := shorter.States(parameter); err == nil {
		r.StepState = r.Limit(t.change(states, finer))
	}
	if r.EdgeOverFront > doubtful {
		r.MeshState, r.MeshSize = t.refine(parameter, states)
	}
	return r, nil
}

// onFinerMesh returns the states of the first days on a mesh twice as fine, and that mesh.
// Both are nil if it is too dear, or cannot be solved on.
func (t *tumour) onFinerMesh(parameter []float64, days int) ([][]float64, *mesh.Mesh) {
	p := t.problem
	if shared, _ := fem.Memory(fem.Sizes{Scheme: p.Scheme, Dim: p.Mesh.Dim, Nodes: p.Mesh.NumNodes() << p.Mesh.Dim}); shared > finestBytes {
		return nil, nil
	}
	fine, prolong := firstDays(p, days).Refined()
	model, err := fem.New(fine)
	if err != nil {
		return nil, nil
	}
	finer, err := model.States(prolong(parameter))
	if err != nil {
		return nil, nil
	}
	return finer, fine.Mesh
}

func (t *tumour) Refinement(parameter []float64, days int) [][]float64 {
	model, err := t.model.Revised(firstDays(t.problem, days))
	if err != nil {
		return nil
	}
	states, err := model.States(parameter)
	finer, _ := t.onFinerMesh(parameter, days)
	if err != nil || finer == nil {
		return nil
	}
	for day, state := range states {
		floats.SubTo(state, finer[day][:len(state)], state)
	}
	return states
}

func firstDays(p fem.Problem, days int) fem.Problem {
	p.Days, p.CandidateSteps = p.Days[:min(days, len(p.Days))], p.CandidateSteps[:min(days, len(p.CandidateSteps))]
	return p
}

// refine returns how the states and their sizes change on a mesh twice as fine.
func (t *tumour) refine(parameter []float64, states [][]float64) (stateChange, sizeChange float64) {
	finer, fine := t.onFinerMesh(parameter, len(states))
	if finer == nil {
		return 0, 0
	}
	volumes := fine.NodeMeasures()
	for day, state := range states {
		if size := floats.Dot(volumes, finer[day]); size > 0 {
			sizeChange = max(sizeChange, math.Abs(floats.Dot(t.volumes, state)/size-1))
		}
	}
	return t.change(states, finer), sizeChange
}

// change returns the worst day's relative distance to finer states, whose first
// nodes are those of the mesh.
func (t *tumour) change(states, finer [][]float64) (worst float64) {
	for day, state := range states {
		better := finer[day][:len(state)]
		if norm := t.model.Norm(better); norm > 0 {
			worst = max(worst, t.model.Norm(floats.SubTo(make([]float64, len(state)), state, better))/norm)
		}
	}
	return worst
}
