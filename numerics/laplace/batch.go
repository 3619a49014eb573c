package laplace

import (
	"slices"
	"time"
)

// FitEach returns the posterior for each of several sets of data that a
// parameter near the sketch's point could have produced. The problems are solved
// Dims.Batch at a time, and each one's digits depend on its own batch alone.
func (v *Inverter) FitEach(problems []Data, sketch *Sketch) []*Posterior {
	posteriors := make([]*Posterior, len(problems))
	v.searcher.eachMAP(problems, sketch, closeFinish, func(i, at int, p Posterior) {
		if p.MAP = slices.Clone(p.MAP); p.Stop != Failed {
			v.eigen.addEigenpairs(&p, at, problems[i], sketch)
		}
		posteriors[i] = &p
	})
	return posteriors
}

// Summarize is FitEach without the vectors, and faster.
func (v *Inverter) Summarize(problems []Data, sketch *Sketch) []Summary {
	summaries := make([]Summary, len(problems))
	v.searcher.eachMAP(problems, sketch, roughFinish, func(i, at int, p Posterior) {
		if summaries[i] = p.Summary; p.Stop != Failed {
			v.eigen.addSpectrum(&summaries[i], at, problems[i], sketch)
		}
	})
	return summaries
}

// A visitor is told of the MAP point of problem i while that is point number at
// of the solver. The posterior has no eigenpairs yet, and only lends its MAP.
type visitor func(i, at int, p Posterior)

func (v *searcher) eachMAP(problems []Data, sketch *Sketch, until finish, visit visitor) {
	for first := 0; first < len(problems); first += v.dims.Batch {
		v.eachMAPOfBatch(problems[first:min(first+v.dims.Batch, len(problems))], sketch, until,
			func(i, at int, p Posterior) { visit(first+i, at, p) })
	}
}

// eachMAPOfBatch searches in lockstep from the sketch's guesses, and then goes on
// one by one with the few searches that did not converge.
func (v *searcher) eachMAPOfBatch(batch []Data, sketch *Sketch, until finish, visit visitor) {
	s, summaries, start := &v.search, make([]Summary, len(batch)), time.Now()
	arrive := func(rows []int) {
		addElapsed(&v.Effort.MAP, start)
		v.visitRows(rows, summaries, visit)
		start = time.Now()
	}
	s.points.Reshape(len(batch), v.dims.Parameters)
	v.guess.fromSketch(sketch, batch)
	v.guess.informedPart(s.points, sketch.Point)
	v.findMAPs(batch, summaries, until, arrive)
	for i, data := range batch {
		if summaries[i].Stop == Converged {
			continue
		}
		z, spent := s.points.Row(i), summaries[i]
		if summaries[i] = (Summary{}); spent.Stop == Failed {
			clear(z)
		}
		w := v.descend(z, data, &summaries[i], until)
		summaries[i].NewtonIterations += spent.NewtonIterations
		summaries[i].CGIterations += spent.CGIterations
		s.open, v.problems = slices.Repeat([]descent{{problem: i}}, w.points), slices.Repeat([]Data{data}, w.points)
		arrive([]int{w.at})
	}
	addElapsed(&v.Effort.MAP, start)
}

// visitRows visits the problems of some rows of v.search.open.
func (v *searcher) visitRows(rows []int, summaries []Summary, visit visitor) {
	defer addElapsed(&v.Effort.Eigenpairs, time.Now())
	s, posteriors := &v.search, make([]Posterior, len(rows))
	for j, row := range rows {
		problem := s.open[row].problem
		posteriors[j] = Posterior{Summary: summaries[problem], MAP: s.points.Row(problem)}
	}
	if v.seeksGoal() && posteriors[0].Stop != Failed {
		v.addGoalVariances(posteriors, rows)
	}
	for j, row := range rows {
		visit(s.open[row].problem, row, posteriors[j])
	}
}
