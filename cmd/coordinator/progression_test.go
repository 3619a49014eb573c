package main

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/combin"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sboed/sboed/internal/each"
	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/result"
)

// lesion returns the arguments of a command on that example, with pairs of old and new text replaced.
func lesion(t *testing.T, command string, edits ...string) []string {
	t.Helper()
	study := strings.NewReplacer(edits...).Replace(string(check.Must(os.ReadFile(examples + "/lesion.toml"))))
	return []string{command, writeFile(t, "lesion.toml", study), "--simulator-command=" + python(t) + " " + examples + "/lesion.py", "--workers=1", "--out", t.TempDir()}
}

// lesionChance is that of passing 20 mm by a day, by quadrature over the rate.
func lesionChance(day float64) (chance float64) {
	const points = 2000
	for i := range points {
		rate := math.Exp(distuv.Normal{Mu: -6, Sigma: 0.5}.Quantile((float64(i) + 0.5) / points))
		chance += distuv.Normal{Mu: 2.5, Sigma: 0.1}.Survival(math.Log(20)-rate*day) / points
	}
	return chance
}

func TestALesionsChanceAndItsSoonestScans(t *testing.T) {
	const draws = 1024
	plan, _ := answerOf[result.Plan](t, append(lesion(t, "plan", "risk = 0.2", ""), "--draws=1024")...)
	p := plan.Forecast.Progression
	for i, day := range p.Days {
		if want := lesionChance(day); i%20 == 0 && math.Abs(p.Probability[i]-want) > 3.5*math.Sqrt(want*(1-want)/draws)+1.0/draws {
			t.Errorf("the chance by day %v is %v, want %v", day, p.Probability[i], want)
		}
	}
	if math.Abs(lesionChance(*p.MedianDay)-0.5) > 0.05 || math.Abs(lesionChance(*p.LowDay)-0.05) > 0.025 || p.HighDay != nil {
		t.Errorf("the day is %v, from %v to %v", *p.MedianDay, *p.LowDay, p.HighDay)
	}
	// The delay is the integral of the chance that progression has come and is unseen.
	delay := func(scans []float64) (sum float64) {
		seen := 0.0
		for i := 1; i < len(p.Days); i++ {
			if sum += (p.Probability[i-1]+p.Probability[i])/2 - seen; slices.Contains(scans, p.Days[i]) {
				seen = p.Probability[i]
			}
		}
		return sum
	}
	candidates := plan.Settings.Candidates
	for _, d := range []result.Design{plan.Worth.Fewer, plan.Designs[0], *plan.Worth.More} {
		least := slices.Min(each.Map(combin.Combinations(len(candidates), len(d.Days)), func(chosen []int) float64 { return delay(each.At(candidates, chosen)) }))
		if math.Abs(d.ExpectedDelay-least) > 0.05 {
			t.Errorf("%v have a delay of %v, and the least is %v", d.Days, d.ExpectedDelay, least)
		}
	}
}

func TestALesionIsScannedWithinItsRisk(t *testing.T) {
	plan, _ := answerOf[result.Plan](t, append(lesion(t, "plan"), "--criterion=eig")...)
	free, _ := answerOf[result.Plan](t, append(lesion(t, "plan", "risk = 0.2", ""), "--criterion=eig")...)
	if due := *plan.Forecast.Progression.DueDay; plan.NextDay > due || plan.Overdue || slices.Max(free.Designs[0].Risks) <= 0.2 {
		t.Errorf("a scan is due by day %v, and comes on day %v; without a limit, the risks are %v", due, plan.NextDay, free.Designs[0].Risks)
	}
	for _, d := range plan.Designs {
		for i, risk := range d.Risks {
			if soonest := i > 0 && d.Days[i]-d.Days[i-1] == 28; risk > 0.2 && !soonest {
				t.Errorf("%v have the risks %v", d.Days, d.Risks)
			}
		}
	}
}

func TestLesionsAreFollowedUntilTheyProgress(t *testing.T) {
	p, _ := answerOf[result.Policies](t, append(lesion(t, "policies"), "--subjects=200", "--draws=1024")...)
	for _, trial := range p.FollowUp.ByRisk {
		want := min(trial.Risk, lesionChance(364))
		if math.Abs(trial.Early.Value-want) > 3.5*math.Sqrt(want*(1-want)/200) || math.Abs(trial.Found.Value-trial.Expected) > 3.5*trial.Found.StdErr {
			t.Errorf("the risks do not hold: %+v", trial)
		}
	}
	if f := p.FollowUp; f.Fixed[1].Interval != 56 || f.Saved.Value < 2*f.Saved.StdErr || f.Noise != 0.5 {
		t.Errorf("%+v", f)
	}
}
