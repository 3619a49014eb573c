package lano

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/lano/internal/crew"
	"github.com/sboed/sboed/numerics/lano/internal/graph"
)

// learner finds the gradient of a batch's loss, as a job for each day of each
// group. Every job has its own share of the gradient, and shares are summed in a
// fixed order, so the result does not depend on which worker does what.
type learner struct {
	*loss
	batch []group // which the caller fills

	crew       *crew.Crew
	evaluators []*evaluator     // by worker
	trunks     []*graph.Pass    // by group of the batch, or by worker
	shares     [][]*graph.Share // by group: of each day, and then of the trunk
	losses     []float64        // by job

	start, branch, finish func(worker, i int)
}

// newLearner starts a crew, which must be closed.
func newLearner(of *loss, weights []kernel.Matrix, groups, workers int) *learner {
	jobs := groups * of.shape.Days
	workers = min(workers, max(jobs, len(weights)))
	l := &learner{loss: of, batch: make([]group, groups), crew: crew.New(workers), shares: make([][]*graph.Share, groups), losses: make([]float64, jobs)}
	for range workers {
		l.evaluators = append(l.evaluators, of.newEvaluator(weights))
	}
	for range max(groups, workers) {
		l.trunks = append(l.trunks, of.fork.NewPass(weights))
	}
	for i := range l.shares {
		for day := range of.fork.Branches {
			l.shares[i] = append(l.shares[i], of.fork.NewShare(&of.fork.Branches[day]))
		}
		l.shares[i] = append(l.shares[i], of.fork.NewShare(&of.fork.Trunk))
	}
	l.start, l.branch, l.finish = l.startGroup, l.differentiateDay, l.finishGroup
	return l
}

// differentiate fills the shares, and returns the mean loss of the batch.
func (l *learner) differentiate() float64 {
	l.crew.Each(len(l.batch), l.start)
	l.crew.Each(len(l.losses), l.branch)
	l.crew.Each(len(l.batch), l.finish)
	return floats.Sum(l.losses) / float64(len(l.batch))
}

func (l *learner) startGroup(_, i int) { l.runTrunk(l.trunks[i], l.batch[i]) }

// differentiateDay takes the last days first, since their heads tend to be the
// widest, and a day's groups in a row, while its weights are in the cache.
func (l *learner) differentiateDay(worker, job int) {
	e, day, i := l.evaluators[worker], l.shape.Days-1-job/len(l.batch), job%len(l.batch)
	l.losses[job] = e.evaluate(l.trunks[i], l.batch[i], day)
	e.pass.Gradient(l.shares[i][day])
}

func (l *learner) finishGroup(_, i int) {
	l.trunks[i].Gradient(l.shares[i][l.shape.Days], l.shares[i][:l.shape.Days]...)
}

// gradient sums a layer's shares into the first. Adam ignores the scale, so it takes no mean.
func (l *learner) gradient(layer int) (sum kernel.Matrix) {
	for _, shares := range l.shares {
		for _, share := range shares {
			if m := share.ByWeight[layer]; sum.Rows == 0 {
				sum = m
			} else if m.Rows > 0 {
				kernel.Axpy(1, m.Data, sum.Data)
			}
		}
	}
	return sum
}

func (l *learner) meanLoss(groups []group) float64 {
	losses := make([]float64, len(groups))
	l.crew.Each(len(groups), func(worker, i int) {
		l.runTrunk(l.trunks[worker], groups[i])
		for day := range l.shape.Days {
			losses[i] += l.evaluators[worker].evaluate(l.trunks[worker], groups[i], day)
		}
	})
	return stat.Mean(losses, nil)
}
