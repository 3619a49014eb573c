package design

import (
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// Worker scores designs on one sample at a time, in workspace that serves one
// goroutine. Its results depend on its arguments and fields alone.
type Worker struct {
	Coupling Coupling
	Patience int // as in [laplace.Options]

	dims       laplace.Dims
	likelihood laplace.Likelihood
	inverter   *laplace.Inverter
}

// NewWorker returns a Worker for a backend.
func NewWorker(backend Backend) *Worker {
	return &Worker{dims: backend.Dims(), likelihood: laplace.LikelihoodOf(backend), inverter: laplace.NewInverter(backend, laplace.Options{})}
}

// TakeEffort returns the work done since it was last called.
func (w *Worker) TakeEffort() laplace.Effort {
	effort := w.inverter.Effort
	w.inverter.Effort = laplace.Effort{}
	return effort
}

// Inverter returns the worker's own, set up for some options.
func (w *Worker) Inverter(o Options) *laplace.Inverter {
	w.inverter.Options = laplace.Options{Rank: o.Rank, Variance: o.Criterion == AOptimal, Selective: o.Sensors > 0, Goal: o.Criterion == Goal, Patience: w.Patience}
	return w.inverter
}

// Sketch linearises the backend at z, on the days of a stage.
func (w *Worker) Sketch(stage *Stage, z []float32) (*laplace.Sketch, error) {
	const fewSensors = 512 // an image's Jacobians would be too large, and its gaps matter little
	inverter := w.Inverter(stage.Options)
	if w.dims.Sensors() <= fewSensors && slices.ContainsFunc(stage.Scans, func(o laplace.Observation) bool { return o.Outputs != nil }) {
		inverter.Selective = true // a past scan may have gaps, though no design chooses sensors
	}
	if len(stage.Days) == 0 {
		return inverter.Sketch(z)
	}
	return inverter.SketchDays(z, stage.Days)
}

// Condition returns the posterior given scans.
func (w *Worker) Condition(scans laplace.Data, options Options) *laplace.Posterior {
	return w.ConditionFrom(nil, scans, options)
}

// ConditionFrom is Condition with a search that starts at z.
func (w *Worker) ConditionFrom(z []float32, scans laplace.Data, options Options) *laplace.Posterior {
	inverter := w.Inverter(options)
	return inverter.LeaveSaddles(inverter.FitFrom(z, scans), scans)
}

// Modes returns those of the posterior given scans; see [laplace.Inverter.Modes].
func (w *Worker) Modes(starts kernel.Matrix, scans laplace.Data, options Options) []*laplace.Posterior {
	return w.Inverter(options).Modes(starts, scans)
}

// Outcomes solves the backend at each row of points; see [laplace.Inverter.Outcomes].
func (w *Worker) Outcomes(points kernel.Matrix) []laplace.Outcome { return w.inverter.Outcomes(points) }

// Approach is a rough ConditionFrom; see [laplace.Inverter.Approach].
func (w *Worker) Approach(z []float32, scans laplace.Data, options Options) *laplace.Posterior {
	return w.Inverter(options).Approach(z, scans)
}

// Recentre returns the Gaussian at the mean of the posterior that Condition gave
// for scans; see [laplace.Inverter.Recentre].
func (w *Worker) Recentre(posterior *laplace.Posterior, scans laplace.Data, options Options) *laplace.Posterior {
	return w.Inverter(options).Recentre(posterior, scans)
}

// Expect returns the posterior that measuring as in data would give if its MAP
// point were z. It reads no values.
func (w *Worker) Expect(z []float32, data laplace.Data, options Options) *laplace.Posterior {
	return w.Inverter(options).Expect(z, data)
}

// Score returns the score of each design on sample number index: one turn of
// the paper's Algorithm 1, for many designs at once.
func (w *Worker) Score(stage *Stage, index int, designs []Design) []Score {
	if stage.Estimator == Linear {
		projection, err := w.Project(stage, index)
		if err != nil {
			return failedScores(len(designs), err)
		}
		return Price(stage, projection, designs)
	}
	sketch, err := w.Sketch(stage, w.Parameter(stage, index))
	if err != nil {
		return failedScores(len(designs), err)
	}
	return w.scoreSketched(stage, index, w.withNoise(stage, index, sketch.Point, sketch.Outputs), sketch, designs)
}

// ScoreSample is Score for a given sample, by the MAP or Importance estimator.
func (w *Worker) ScoreSample(stage *Stage, index int, sample Sample, designs []Design) []Score {
	sketch, err := w.Sketch(stage, sample.Parameter)
	if err != nil {
		return failedScores(len(designs), err)
	}
	return w.scoreSketched(stage, index, sample, sketch, designs)
}

func (w *Worker) scoreSketched(stage *Stage, index int, sample Sample, sketch *laplace.Sketch, designs []Design) []Score {
	// A design that adds no scan has no data to simulate.
	addsNothing := func(d Design) bool { return len(d.Days) == len(stage.Scans) }
	problems := sample.problems(slices.DeleteFunc(slices.Clone(designs), addsNothing), stage.Scans)
	scores := w.scoreProblems(stage, index, problems, sketch)
	for i, design := range designs {
		if addsNothing(design) {
			scores = slices.Insert(scores, i, Price(stage, &sketch.Projection, designs[i:i+1])...)
		}
	}
	return scores
}

func (w *Worker) scoreProblems(stage *Stage, index int, problems []laplace.Data, sketch *laplace.Sketch) []Score {
	scores := make([]Score, 0, len(problems))
	if stage.Estimator != Importance {
		for _, summary := range w.inverter.Summarize(problems, sketch) {
			scores = append(scores, laplaceScore(summary))
		}
		return scores
	}
	for batch := range slices.Chunk(problems, w.dims.Batch) {
		for i, posterior := range w.inverter.FitEach(batch, sketch) {
			scores = append(scores, w.correctedScore(stage, index, posterior, batch[i]))
		}
	}
	return scores
}

// Posteriors returns the posterior that each design would give on a sample.
func (w *Worker) Posteriors(stage *Stage, sample Sample, designs []Design) ([]*laplace.Posterior, error) {
	sketch, err := w.Sketch(stage, sample.Parameter)
	if err != nil {
		return nil, err
	}
	return w.inverter.FitEach(sample.problems(designs, stage.Scans), sketch), nil
}

func (s Sample) problems(designs []Design, scans laplace.Data) []laplace.Data {
	problems := make([]laplace.Data, len(designs))
	for i, design := range designs {
		problems[i] = s.Data(design, scans)
	}
	return problems
}

func laplaceScore(s laplace.Summary) Score {
	return Score{InformationGain: s.InformationGain(), VarianceReduction: s.VarianceReduction, GoalVariance: s.GoalVariance, Stop: s.Stop, Err: s.Err}
}

func (w *Worker) correctedScore(stage *Stage, index int, posterior *laplace.Posterior, data laplace.Data) Score {
	score := laplaceScore(posterior.Summary)
	if score.Stop == laplace.Failed {
		return score
	}
	correction, err := w.inverter.Correct(posterior, data, stage.InnerSamples, stage.stream(innerStream, index, 0))
	if err != nil {
		return Score{Stop: laplace.Failed, Err: err}
	}
	score.InformationGain += correction.InformationGain
	score.VarianceReduction += correction.VarianceReduction
	score.GoalVariance += correction.GoalVariance
	score.LaplaceError, score.EffectiveSamples = -correction.InformationGain, correction.EffectiveSamples
	return score
}

func failedScores(count int, err error) []Score {
	return slices.Repeat([]Score{{Stop: laplace.Failed, Err: err}}, count)
}
