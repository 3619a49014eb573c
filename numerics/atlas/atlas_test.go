package atlas

import (
	"bytes"
	"errors"
	"math"
	"os"
	"testing"

	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

const parameters, days, samples = 6, 6, 64

// growth has outputs exp(bend·x)/bend of linear forms x that turn and grow with the day.
func growth(bend float64) laplace.Explicit {
	return laplace.Explicit{Parameters: parameters, Days: days, Outputs: 4, Evaluate: func(day int, z, y []float64, jacobian [][]float64) error {
		for i, row := range jacobian {
			x := 0.0
			for j := range row {
				row[j] = float64(1+day) * math.Sin(float64((1+i)*(2+j)+day*j))
				x += row[j] * z[j]
			}
			y[i] = math.Expm1(bend*x) / bend
			for j := range row {
				row[j] *= math.Exp(bend * x)
			}
		}
		return nil
	}}
}

type subject struct {
	*design.Worker
	stage *design.Stage
}

// scanned returns a subject who has scans on the first days, and two to come.
func scanned(t *testing.T, model laplace.Explicit, estimator design.Estimator, scans int) subject {
	t.Helper()
	w, o := design.NewWorker(model), design.Options{Scans: scans + 2, Samples: samples, Estimator: estimator}.WithDefaults()
	truth, err := w.Simulate(&design.Stage{Options: o, Posterior: laplace.Prior(model.Dims())}, 0)
	if err != nil {
		t.Fatal(err)
	}
	all := model.Dims().AllDays()
	data := truth.Data(design.Design{Days: all[:scans]}, nil)
	return subject{w, &design.Stage{Options: o, Scans: data, Posterior: w.Condition(data, o), Days: all}}
}

func (s subject) respond(stage *design.Stage) (kernel.Matrix, error) {
	return Responses(s.Worker, stage, 0, stage.Samples), nil
}

func (s subject) atlas() *Atlas {
	origin := Origin{Scans: []string{"a", "b", "c"}[:len(s.stage.Scans)], Times: []float64{1, 2, 3, 4, 5, 6}, NoiseFactor: 1}
	return New(origin, s.stage, Responses(s.Worker, s.stage, 0, s.stage.Samples))
}

func (s subject) train(t *testing.T, a *Atlas, count int) *Atlas {
	t.Helper()
	var charts []*Chart
	for sample := range count {
		c, err := NewChart(s.Worker, s.stage, sample, Trials(s.stage))
		if err != nil {
			t.Fatal(err)
		}
		charts = append(charts, c)
	}
	a.Add(charts, Trials(s.stage))
	return a
}

// worstError is that of the mean added gain, over all designs.
func (s subject) worstError(a *Atlas) (worst float64) {
	past := s.stage.Scans.Days()
	for first := len(past); first < days; first++ {
		for second := first + 1; second < days; second++ {
			designs := []design.Design{{Days: append(past[:len(past):len(past)], first, second)}}
			var got, want float64
			for sample := range s.stage.Samples {
				got += a.Score(sample, designs)[0].InformationGain - a.InHand
				want += s.Score(s.stage, sample, designs)[0].InformationGain - a.InHand
			}
			worst = max(worst, math.Abs(got/want-1))
		}
	}
	return worst
}

func TestTheChartOfALinearModelSolvesItsInverseProblems(t *testing.T) {
	s := scanned(t, growth(1e-9), design.MAP, 1)
	for _, c := range s.train(t, s.atlas(), 3).charts {
		for _, excess := range c.Excess {
			if math.Abs(excess) > 0.01 {
				t.Errorf("sample %d: the exact gain is %v nats above the chart's", c.Sample, excess)
			}
		}
	}
}

func TestTheErrorIsWithinItsBound(t *testing.T) {
	for _, estimator := range []design.Estimator{design.Linear, design.MAP} {
		s := scanned(t, growth(0.05), estimator, 1)
		a := s.train(t, s.atlas(), 16)
		if got := s.worstError(a); got > a.GainError || a.GainError > 0.1 {
			t.Errorf("%s: an error of %.4f, and a bound of %.4f", estimator, got, a.GainError)
		}
	}
}

func TestAChartForEverySampleIsExact(t *testing.T) {
	s := scanned(t, growth(0.1), design.Linear, 2)
	if a := s.train(t, s.atlas(), samples); a.GainError != 0 || s.worstError(a) > 1e-5 {
		t.Errorf("an error of %v, and a bound of %v", s.worstError(a), a.GainError)
	}
}

func TestTheNextStageStartsFromTheLast(t *testing.T) {
	before, after := scanned(t, growth(0.02), design.Linear, 1), scanned(t, growth(0.02), design.Linear, 2)
	last, a := before.train(t, before.atlas(), 8), after.atlas()
	if err := a.Inherit(last, after.stage, after.respond); err != nil {
		t.Fatal(err)
	}
	if after.train(t, a, 2); a.Inherited != 8 || a.Charts != 10 || after.worstError(a) > 0.03 {
		t.Errorf("%d of %d charts are inherited, with an error of %v", a.Inherited, a.Charts, after.worstError(a))
	}
	other := after.atlas()
	other.Scans = []string{"another", "b"}
	if err := other.Inherit(last, after.stage, after.respond); err != nil || other.Inherited > 0 {
		t.Errorf("another subject inherits %d charts: %v", other.Inherited, err)
	}
}

func TestASampleThatCannotBeSolvedFailsAlone(t *testing.T) {
	model := growth(0.05)
	s, evaluate := scanned(t, model, design.Linear, 1), model.Evaluate
	bad := float64(s.Parameter(s.stage, 9)[0])
	model.Evaluate = func(day int, z, y []float64, jacobian [][]float64) error {
		if z[0] == bad {
			return errors.New("no solution")
		}
		return evaluate(day, z, y, jacobian)
	}
	s.Worker = design.NewWorker(model)
	a := s.train(t, s.atlas(), 4)
	for sample := range samples {
		if score := a.Score(sample, Trials(s.stage))[0]; (score.Stop == laplace.Failed) != (sample == 9) {
			t.Errorf("sample %d: %+v", sample, score)
		}
	}
}

func TestVersion1Opens(t *testing.T) {
	const path = "testdata/subject-v1.safetensors"
	s := scanned(t, growth(0.05), design.MAP, 1)
	fresh, stored := s.train(t, s.atlas(), 3), new(Atlas)
	file, err := os.ReadFile(path)
	if err = errors.Join(err, stored.UnmarshalBinary(file)); err != nil {
		t.Fatal(err)
	}
	got, want := stored.Score(5, Trials(s.stage))[0].InformationGain, fresh.Score(5, Trials(s.stage))[0].InformationGain
	if again, err := stored.MarshalBinary(); err != nil || len(again) != len(file) || math.Abs(got-want) > 0.02 {
		t.Errorf("a gain of %v, want %v; written again as %d bytes of %d: %v", got, want, len(again), len(file), err)
	}
	flipped := bytes.Clone(file)
	flipped[len(file)-1]++
	for _, damaged := range [][]byte{nil, file[:len(file)/2], flipped} {
		if new(Atlas).UnmarshalBinary(damaged) == nil {
			t.Errorf("a damaged file of %d bytes opens", len(damaged))
		}
	}
}
