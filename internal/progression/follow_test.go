package progression_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sboed/sboed/internal/progression"
)

func newCohort(subjects int, noise float64) *progression.Cohort {
	f := growth(1000+subjects, 52, 7, distuv.Normal{Mu: math.Log(0.005), Sigma: 0.5})
	return progression.NewCohort(progression.Rule{Limit: 2}, f, subjects, progression.Scheduler{Candidates: f.Days[1:]}, progression.Noise{Share: noise, Floor: 1e-6}, 1)
}

func TestScansFindProgressionAsOftenAsTheirRisksSay(t *testing.T) {
	const subjects, risk = 400, 0.3
	c := newCohort(subjects, 0.05)
	wantNear(t, "the share that progresses before the first is due", stat.Mean(c.Early(risk), nil), risk, 3*math.Sqrt(risk*(1-risk)/subjects))
	trial := c.Within(risk)
	excess, deviation := stat.MeanStdDev(floats.SubTo(make([]float64, subjects), trial.Found, trial.Risks), nil)
	wantNear(t, "what was found beyond the risks", excess, 0, 3*deviation/math.Sqrt(subjects))
	if cautious := c.Within(risk / 3); floats.Sum(cautious.Scans) <= floats.Sum(trial.Scans) || floats.Sum(cautious.Delays) >= floats.Sum(trial.Delays) {
		t.Error("a lower risk does not trade scans for delay")
	}
}

func TestSharperScansSaveMore(t *testing.T) {
	save := func(noise float64) progression.Saving {
		c := newCohort(200, noise)
		return progression.Save([]progression.Trial{c.Within(0.1), c.Within(0.3), c.Within(0.6), c.Within(0.9)}, c.Every(56), 1)
	}
	if sharp, blurred := save(0.02), save(1); sharp.Share-blurred.Share < 2*math.Hypot(sharp.StdErr, blurred.StdErr) {
		t.Errorf("sharp scans save %+v, and blurred ones %+v", sharp, blurred)
	}
}

func TestAFixedScheduleEndsOnTheHorizon(t *testing.T) {
	f := progression.Forecast{Days: []float64{0, 100}, Seen: []int{0}}
	for _, last := range []float64{4, 0, 1.0 / 0.9, 0, 0.5, 0} { // every other is a subject
		f.Draws = append(f.Draws, []float64{0, last})
	}
	trial := progression.NewCohort(progression.Rule{Limit: 1}, f, 3, progression.Scheduler{}, progression.Noise{Floor: 1}, 1).Every(40)
	if !slices.Equal(trial.Scans, []float64{1, 3, 3}) || !floats.EqualApprox(trial.Delays, []float64{15, 10, 0}, 1e-6) || !slices.Equal(trial.Found, []float64{1, 1, 0}) {
		t.Errorf("got %+v", trial)
	}
}

func TestSavingIsReadAtTheFixedDelay(t *testing.T) {
	trial := func(scans, delay float64) progression.Trial {
		return progression.Trial{Scans: []float64{scans}, Delays: []float64{delay}}
	}
	byRisk := []progression.Trial{trial(6, 10), trial(2, 30)}
	for delay, want := range map[float64]progression.Saving{5: {Share: 0.25}, 20: {Share: 0.5, Matched: true}, 40: {Share: 0.75, Sooner: true}} {
		if got := progression.Save(byRisk, trial(8, delay), 1); got != want {
			t.Errorf("at a delay of %v, got %+v, want %+v", delay, got, want)
		}
	}
}
