package work

import (
	"context"
	"fmt"
	"slices"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/internal/work/wire"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/lano"
	"github.com/sboed/sboed/numerics/laplace"
)

// The kinds of task.
const (
	conditionKind = "condition" // the posterior given the stage's scans
	scoreKind     = "score"     // designs on one sample
	projectKind   = "project"   // the solves of the linear estimator for one sample
	priceKind     = "price"     // designs on one sample's projection
	learnKind     = "learn"     // bases or examples for a surrogate
	accuracyKind  = "accuracy"  // a surrogate beside FEM on one sample
	timingKind    = "timing"    // a batch of forward solves
)

// executor keeps one sample actor's workspaces from task to task.
type executor struct {
	library *Library
	exact   workspace
	reduced workspace
}

// workspace is made on first use, since that of FEM holds a whole trajectory.
type workspace struct {
	backend *Backend
	worker  *design.Worker
	solver  laplace.Solver // of the whole state, whatever the study measures
}

// NewExecutor returns the executor of one sample actor.
func (l *Library) NewExecutor() task.Executor { return &executor{library: l} }

func (e *executor) workspaceOf(b *Backend) *workspace {
	w := &e.exact
	if b.Surrogate != nil {
		w = &e.reduced
	}
	if w.backend != b {
		*w = workspace{backend: b}
	}
	return w
}

func (e *executor) workerOf(b *Backend) *design.Worker {
	w := e.workspaceOf(b)
	if w.worker == nil {
		w.worker = design.NewWorker(b.Model)
	}
	w.worker.Coupling = design.Coupling{}
	return w.worker
}

func (e *executor) solverOf(b *Backend) laplace.Solver {
	w := e.workspaceOf(b)
	if w.solver == nil {
		w.solver = b.whole().NewSolver()
	}
	return w.solver
}

// assignment is a task with its blobs loaded.
type assignment struct {
	*wire.Job
	exact   *Backend
	backend *Backend // the surrogate, if the job has one, else exact
	stage   *design.Stage
	designs []design.Design
	usage   *task.Usage
}

func (e *executor) Execute(ctx context.Context, t *task.Task, blobs task.Blobs) (*task.Result, error) {
	a, err := e.load(ctx, t, blobs)
	if err != nil {
		return nil, err
	}
	var reply proto.Message
	switch t.GetKind() {
	case conditionKind, scoreKind, projectKind:
		reply = e.invert(t.GetKind(), a)
	case priceKind:
		reply, err = price(ctx, blobs, a)
	case learnKind:
		reply, err = e.learn(ctx, blobs, a)
	case accuracyKind:
		reply = e.accuracy(a)
	case timingKind:
		reply, err = &wire.Matrix{}, e.timeForward(a)
	default:
		err = fmt.Errorf("unknown kind of task %q", t.GetKind())
	}
	if err != nil {
		return nil, err
	}
	payload, err := proto.Marshal(reply)
	return &task.Result{Payload: payload, Usage: a.usage}, err
}

func (e *executor) load(ctx context.Context, t *task.Task, blobs task.Blobs) (a assignment, err error) {
	a.Job = new(wire.Job)
	if err = proto.Unmarshal(t.GetPayload(), a.Job); err != nil {
		return a, err
	}
	if a.exact, err = e.library.backend(ctx, blobs, a.GetProblem(), ""); err != nil {
		return a, err
	}
	if a.backend, err = e.library.backend(ctx, blobs, a.GetProblem(), a.GetModel()); err != nil {
		return a, err
	}
	a.designs, a.usage = each(a.GetDesigns(), decodeDesign), &task.Usage{Backend: a.backend.Name}
	if a.GetCoupled() {
		a.usage.Backend = FEM
	}
	if a.GetStage() != "" {
		a.stage, err = e.library.stage(ctx, blobs, a.GetStage())
	}
	return a, err
}

// invert does the tasks of a design.Worker.
func (e *executor) invert(kind string, a assignment) proto.Message {
	worker := e.workerOf(a.backend)
	if a.GetCoupled() {
		worker = e.workerOf(a.exact)
		worker.Coupling = a.backend.coupling()
	}
	defer addEffort(a.usage, worker, time.Now())
	switch kind {
	case conditionKind:
		posterior := worker.Condition(a.stage.Scans, a.stage.Options)
		countStop(a.usage, posterior.Stop)
		return encodePosterior(posterior)
	case projectKind:
		projection, err := worker.Project(a.stage, int(a.GetSample()))
		if err != nil {
			return &wire.Projection{Failure: encodeError(err)}
		}
		return encodeProjection(projection)
	default:
		return countScores(a.usage, worker.Score(a.stage, int(a.GetSample()), a.designs))
	}
}

func price(ctx context.Context, blobs task.Blobs, a assignment) (*wire.Scores, error) {
	var projection wire.Projection
	if err := fetch(ctx, blobs, a.GetProjection(), &projection); err != nil {
		return nil, err
	}
	if err := decodeError(projection.GetFailure()); err != nil {
		return countScores(a.usage, slices.Repeat([]design.Score{{Stop: laplace.Failed, Err: err}}, len(a.designs))), nil
	}
	start := time.Now()
	scores := design.Price(a.stage, decodeProjection(&projection), a.designs)
	a.usage.GainSeconds = time.Since(start).Seconds()
	return countScores(a.usage, scores), nil
}

func (e *executor) learn(ctx context.Context, blobs task.Blobs, a assignment) (*wire.Matrix, error) {
	bases, err := e.library.basesOf(ctx, blobs, a.GetBases())
	if err != nil {
		return nil, err
	}
	l := a.GetLesson()
	lesson := lano.Task{Kind: lano.TaskKind(l.GetKind()), Seed: l.GetSeed(), Index: int(l.GetIndex()), Directions: int(l.GetDirections())}
	values, err := lesson.Run(a.exact.FEM.Dims(), e.solverOf(a.exact), bases)
	return &wire.Matrix{Rows: 1, Cols: int32(len(values)), Values: values}, err
}
