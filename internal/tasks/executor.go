package tasks

import (
	"cmp"
	"context"
	"fmt"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/tasks/wire"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/lano"
	"github.com/sboed/sboed/numerics/laplace"
)

// The kinds of task.
const (
	conditionKind = "condition" // the posterior given the stage's scans
	approachKind  = "approach"  // a point near its MAP point
	excessKind    = "excess"    // how far the stage's posterior is from the true one
	trialKind     = "trial"     // how far the stage's earlier scans miss its latest
	chainsKind    = "chains"    // one round of a team of chains
	expectKind    = "expect"    // the posterior's spread at the stage's MAP point, for one design
	scoreKind     = "score"     // designs on one sample
	projectKind   = "project"   // the solves of the linear estimator for one sample
	priceKind     = "price"     // designs on one sample's projection
	learnKind     = "learn"     // bases or examples for a surrogate
	respondKind   = "respond"   // the responses of some samples, for an atlas
	chartKind     = "chart"     // the chart of one sample
	consultKind   = "consult"   // designs on one sample, by an atlas
	accuracyKind  = "accuracy"  // a surrogate beside FEM on one sample
	timingKind    = "timing"    // a batch of forward solves
	solveKind     = "solve"     // the states at one parameter
	finerKind     = "finer"     // how far a mesh twice as fine moves what some scans measure
	varianceKind  = "variance"  // of the prior
	drawKind      = "draw"      // posterior draws, pushed forward
	outcomesKind  = "outcomes"  // the outputs at some points
	modesKind     = "modes"     // of a posterior, from some starts
	examineKind   = "examine"   // the error of the discretisation at one parameter
)

// executor keeps one sample actor's workspaces from task to task.
type executor struct {
	cache   *Cache
	errand  experiment.Errand
	exact   workspace
	reduced workspace
}

// workspace has a worker or a solver, never both, since that of FEM holds a
// whole trajectory.
type workspace struct {
	view   *experiment.View
	worker *design.Worker
	solver laplace.Solver // of the whole state, whatever the study measures
}

// NewExecutor returns the executor of one sample actor.
func (c *Cache) NewExecutor() task.Executor { return &executor{cache: c} }

func (e *executor) workspaceOf(view *experiment.View) *workspace {
	if view.Surrogate != nil {
		return &e.reduced
	}
	return &e.exact
}

func (e *executor) workerOf(view *experiment.View) *design.Worker {
	w := e.workspaceOf(view)
	if w.worker == nil || !view.Same(w.view) {
		*w = workspace{view: view, worker: design.NewWorker(view.Measured(&e.errand))}
	}
	w.worker.Coupling = design.Coupling{}
	return w.worker
}

func (e *executor) solverOf(view *experiment.View) laplace.Solver {
	w := e.workspaceOf(view)
	if w.solver == nil || !view.Same(w.view) {
		*w = workspace{view: view, solver: view.Whole(&e.errand).NewSolver()}
	}
	return w.solver
}

func (e *executor) Execute(ctx context.Context, t *task.Task, blobs task.Blobs) (*task.Result, error) {
	a, err := e.load(ctx, t, blobs)
	if err != nil {
		return nil, err
	}
	e.errand = experiment.Errand{Context: ctx, Usage: a.usage}
	defer e.errand.Finish() //nolint:errcheck // for a panic
	reply, err := e.do(ctx, t.GetKind(), blobs, a)
	if err = cmp.Or(e.errand.Finish(), err); err != nil {
		return nil, err
	}
	payload, err := proto.Marshal(reply)
	return &task.Result{Payload: payload, Usage: a.usage}, err
}

func (e *executor) do(ctx context.Context, kind string, blobs task.Blobs, a assignment) (proto.Message, error) {
	switch kind {
	case conditionKind, approachKind, excessKind, trialKind:
		return e.invert(kind, a.nearScans()), nil
	case scoreKind, projectKind, respondKind, chartKind, expectKind:
		a, err := e.nearSamples(a)
		if err != nil {
			return nil, err
		}
		return e.invert(kind, a), nil
	case outcomesKind, modesKind:
		return e.invert(kind, a), nil
	case chainsKind:
		return e.advance(ctx, blobs, a.nearScans())
	case priceKind:
		return price(ctx, blobs, a)
	case learnKind:
		return e.learn(ctx, blobs, a)
	case consultKind:
		return e.consult(ctx, blobs, a)
	case accuracyKind:
		return e.accuracy(a), nil
	case timingKind:
		return new(wire.Matrix), e.timeForward(a)
	case solveKind:
		states, err := e.solve(a)
		return &wire.Rows{Rows: encodeRows(states), Failure: encodeError(err)}, nil
	case finerKind:
		return numberRow(meshError(a.nearScans())), nil
	case varianceKind:
		return &wire.Rows{Rows: []*wire.Row{{Values: a.exact.Experiment.PriorVariance()}}}, nil
	case drawKind:
		return e.draw(a), nil
	case examineKind:
		return e.examine(a), nil
	default:
		return nil, fmt.Errorf("unknown kind of task %q", kind)
	}
}

func (e *executor) learn(ctx context.Context, blobs task.Blobs, a assignment) (*wire.Matrix, error) {
	bases, err := e.cache.basesOf(ctx, blobs, a.GetBases())
	if err != nil {
		return nil, err
	}
	l := a.GetLesson()
	lesson := lano.Task{Kind: lano.TaskKind(l.GetKind()), Seed: l.GetSeed(), Index: int(l.GetIndex()), Directions: int(l.GetDirections())}
	values, err := lesson.Run(a.exact.Experiment.Dims(), e.solverOf(a.exact), bases)
	return &wire.Matrix{Rows: 1, Cols: int32(len(values)), Values: values}, err
}
