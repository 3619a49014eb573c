package design

import (
	"context"
	"runtime"
	"sync"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// Stage is all that the score of a design on a sample depends on.
type Stage struct {
	Options
	Scans     laplace.Data       // so far
	Posterior *laplace.Posterior // given Scans
	Days      []int              // all that its designs may have, past scans included; nil means every day
	// Draws, if it has rows, holds the parameter of each sample, which otherwise comes
	// from Posterior. For a worker with a Coupling, they are the reduced backend's.
	Draws kernel.Matrix
}

// Score is the value of one design on one sample. Its measures are of the
// posterior after the whole design, and the first two compare it with the prior.
type Score struct {
	InformationGain   float64
	VarianceReduction float64 // only for AOptimal
	GoalVariance      float64 // only for Goal

	LaplaceError     float64 // only for Importance: the Laplace gain minus InformationGain
	EffectiveSamples float64 // only for Importance

	Stop laplace.Stop
	Err  error // why, if Stop is laplace.Failed
}

// Evaluator does the solves of a Planner: in this process, or anywhere else
// that a Worker runs.
type Evaluator interface {
	// Dims returns the sizes of the backend.
	Dims() laplace.Dims

	// Condition returns the posterior given scans.
	Condition(ctx context.Context, scans laplace.Data, options Options) (*laplace.Posterior, error)

	// Score calls record, never concurrently, for each of the designs on each
	// sample from first up to end. A plan calls it many times with one stage, so
	// for Linear it should keep each sample's projection until the stage changes.
	Score(ctx context.Context, stage *Stage, designs []Design, first, end int, record func(design, sample int, score Score)) error
}

// Sampler is an Evaluator that can draw from a posterior itself.
type Sampler interface {
	Evaluator

	// Sample returns options.Samples draws as rows, given scans and what Condition
	// made of them. It returns no rows where that Gaussian serves.
	Sample(ctx context.Context, scans laplace.Data, gaussian *laplace.Posterior, options Options) (kernel.Matrix, error)
}

// Local returns an Evaluator that uses every core of this machine.
func Local(backend Backend) Evaluator {
	l := &local{backend: backend, idle: make(chan *Worker, runtime.GOMAXPROCS(0))}
	for range cap(l.idle) {
		l.idle <- NewWorker(backend)
	}
	return l
}

type local struct {
	backend Backend
	idle    chan *Worker

	mutex       sync.Mutex
	stage       *Stage
	projections map[int]*laplace.Projection // of that stage, by sample
}

func (l *local) Dims() laplace.Dims { return l.backend.Dims() }

func (l *local) Condition(ctx context.Context, scans laplace.Data, options Options) (*laplace.Posterior, error) {
	worker := <-l.idle
	defer func() { l.idle <- worker }()
	return worker.Condition(scans, options), ctx.Err()
}

func (l *local) Score(ctx context.Context, stage *Stage, designs []Design, first, end int, record func(design, sample int, score Score)) error {
	var group sync.WaitGroup
	var recording sync.Mutex
	for sample := first; sample < end && ctx.Err() == nil; sample++ {
		worker := <-l.idle
		group.Go(func() {
			scores := l.score(worker, stage, sample, designs)
			l.idle <- worker
			recording.Lock()
			defer recording.Unlock()
			for design, score := range scores {
				record(design, sample, score)
			}
		})
	}
	group.Wait()
	return ctx.Err()
}

func (l *local) score(worker *Worker, stage *Stage, sample int, designs []Design) []Score {
	if stage.Estimator != Linear {
		return worker.Score(stage, sample, designs)
	}
	l.mutex.Lock()
	if l.stage != stage {
		l.stage, l.projections = stage, map[int]*laplace.Projection{}
	}
	kept := l.projections
	projection := kept[sample]
	l.mutex.Unlock()
	if projection == nil {
		var err error
		if projection, err = worker.Project(stage, sample); err != nil {
			return failedScores(len(designs), err)
		}
		l.mutex.Lock()
		kept[sample] = projection
		l.mutex.Unlock()
	}
	return Price(stage, projection, designs)
}
