package design

import (
	"context"
	"runtime"
	"sync"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
	"github.com/sboed/sboed/numerics/pool"
)

// Local returns an Evaluator that uses every core of this machine. It is a [Pooler].
func Local(backend Backend) Evaluator {
	l := &local{backend: backend, idle: make(chan *Worker, runtime.GOMAXPROCS(0)), pools: map[[2]uint64]*pool.Pool{}}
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
	pools       map[[2]uint64]*pool.Pool    // by size and seed
}

func (l *local) Dims() laplace.Dims { return l.backend.Dims() }

func (l *local) Condition(ctx context.Context, scans laplace.Data, options Options) (*laplace.Posterior, error) {
	worker := <-l.idle
	defer func() { l.idle <- worker }()
	return worker.Condition(scans, options), ctx.Err()
}

func (l *local) Score(ctx context.Context, stage *Stage, designs []Design, first, end int, record func(design, sample int, score Score)) error {
	var recording sync.Mutex
	return l.each(ctx, first, end, func(worker *Worker, sample int) {
		scores := l.score(worker, stage, sample, designs)
		recording.Lock()
		defer recording.Unlock()
		for design, score := range scores {
			record(design, sample, score)
		}
	})
}

// each does the jobs from first up to end, as workers fall idle.
func (l *local) each(ctx context.Context, first, end int, do func(worker *Worker, job int)) error {
	var group sync.WaitGroup
	for job := first; job < end && ctx.Err() == nil; job++ {
		worker := <-l.idle
		group.Go(func() {
			do(worker, job)
			l.idle <- worker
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

func (l *local) Pool(size int, seed uint64) *pool.Pool {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	key := [2]uint64{uint64(size), seed}
	if l.pools[key] == nil {
		l.pools[key] = pool.New(l, size, seed)
	}
	return l.pools[key]
}

func (l *local) Model() laplace.Model { return l.backend }

func (l *local) Outcomes(ctx context.Context, points kernel.Matrix) ([]laplace.Outcome, error) {
	outcomes, batch := make([]laplace.Outcome, points.Rows), l.Dims().Batch
	return outcomes, l.each(ctx, 0, (points.Rows+batch-1)/batch, func(worker *Worker, job int) {
		copy(outcomes[job*batch:], worker.Outcomes(points.RowRange(job*batch, min((job+1)*batch, points.Rows))))
	})
}

func (l *local) Modes(ctx context.Context, searches []pool.Search) ([][]*laplace.Posterior, error) {
	modes := make([][]*laplace.Posterior, len(searches))
	return modes, l.each(ctx, 0, len(searches), func(worker *Worker, job int) {
		modes[job] = worker.Modes(searches[job].Starts, searches[job].Data, Options{Rank: l.Dims().Parameters})
	})
}
