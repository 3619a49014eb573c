package main

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/umbridge"
)

// washout is 10·exp(−rate·day) on days 1 to 6.
type washout struct{ umbridge.Model }

func (washout) Shape() umbridge.Shape {
	return umbridge.Shape{Inputs: []int{1}, Outputs: []int{6}, Support: umbridge.Support{Evaluate: true}}
}

func (washout) Evaluate(x []float64) ([][]float64, error) {
	levels := make([]float64, 6)
	for i := range levels {
		levels[i] = 10 * math.Exp(-x[0]*float64(i+1))
	}
	return [][]float64{levels}, nil
}

// washoutStudy has a rate that is uniform from 0.2 to 1.5, and some keys under [observation].
func washoutStudy(t *testing.T, observation string) string {
	handler, _ := umbridge.NewHandler("forward", 2, func(json.RawMessage) (umbridge.Model, error) { return washout{}, nil })
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return writeFile(t, "washout.toml", fmt.Sprintf("simulator = { url = %q }\nprior = { names = [\"rate\"], low = 0.2, high = 1.5 }\n"+
		"design = { candidates = [1, 2, 3, 4, 5, 6], remaining = 1, samples = 16 }\nlano = { epochs = 100 }\n[observation]\n%s", server.URL, observation))
}

// exactRate returns the mean and the 95% interval of the rate, by quadrature.
func exactRate(likelihood func(levels []float64) float64) []float64 {
	rates := floats.Span(make([]float64, 1301), 0.2, 1.5)
	weights := make([]float64, len(rates))
	for i, rate := range rates {
		levels, _ := washout{}.Evaluate([]float64{rate})
		weights[i] = likelihood(levels[0])
	}
	return []float64{stat.Mean(rates, weights), stat.Quantile(0.025, stat.Empirical, rates, weights), stat.Quantile(0.975, stat.Empirical, rates, weights)}
}

func TestEachNoiseGivesTheExactPosterior(t *testing.T) {
	if testing.Short() {
		t.Skip("it makes thousands of calls")
	}
	// Two readings and a limit leave the noise in doubt, so the interval must allow for that.
	estimated := func(mu []float64) (sum float64) {
		for z := -5.0; z <= 5; z += 0.1 {
			sigma := 0.15 * math.Exp(z*math.Ln10/result.Z95)
			at := func(day int) distuv.LogNormal { return distuv.LogNormal{Mu: math.Log(mu[day-1]), Sigma: sigma} }
			sum += distuv.UnitNormal.Prob(z) * at(1).Prob(6.5) * at(2).Prob(2.6) * at(5).CDF(0.5)
		}
		return sum
	}
	counted := func(mu []float64) float64 {
		return distuv.Poisson{Lambda: mu[0]}.Prob(4) * distuv.Poisson{Lambda: mu[2]}.Prob(0)
	}
	shared := func(mu []float64) float64 {
		at := distuv.Normal{Mu: mu[1], Sigma: math.Hypot(0.1, 0.3*mu[1])}
		return at.Prob(2.6) * at.Prob(3.9)
	}
	for _, c := range []struct {
		keys, table string
		likelihood  func([]float64) float64
	}{
		{"distribution = \"lognormal\"\nnoise_variance = \"estimate\"", "1,6.5\n2,2.6\n3,\n5,<0.5\n", estimated},
		{`distribution = "poisson"`, "1,4\n3,0\n", counted},
		{"noise_variance = 0.01\nnoise_share = 0.3", "2,2.6\n2,3.9\n", shared},
	} {
		study := washoutStudy(t, fmt.Sprintf("%s\nreadings = %q", c.keys, writeFile(t, "readings.csv", "day,value\n"+c.table)))
		fit, _ := answerOf[result.Inference](t, "infer", study, "--out", t.TempDir())
		rate, want := fit.Scalars["rate"], exactRate(c.likelihood)
		got := []float64{rate.Mean, rate.Low, rate.High}
		if t.Logf("%s: %.3f for %.3f", c.keys, got, want); floats.Distance(got, want, math.Inf(1)) > 0.1*(want[2]-want[1]) || math.Abs(rate.PriorStd-1.3/math.Sqrt(12)) > 1e-6 {
			t.Errorf("%s: the rate is %+v, want the mean and interval %.3f", c.keys, rate, want)
		}
	}
}

func TestAServedSurrogateKeepsTheUsersUnits(t *testing.T) {
	if testing.Short() {
		t.Skip("it trains a surrogate")
	}
	const rate, config = 1.2, `{"joined": true}`
	client := check.Must(umbridge.NewClient(served(t, washoutStudy(t, "distribution = \"lognormal\"\nnoise_variance = \"estimate\""), "--out", t.TempDir())))
	m := client.Remote("forward", []byte(config), check.Must(client.Describe(t.Context(), "forward", []byte(config))))
	x, last := []float64{rate}, []float64{0, 0, 0, 0, 0, 1}
	got := []float64{
		check.Must(m.Evaluate(t.Context(), x))[0][5], check.Must(m.ApplyJacobian(t.Context(), 0, x, []float64{1}))[5], check.Must(m.Gradient(t.Context(), 0, x, last))[0],
	}
	level := 10 * math.Exp(-6*rate)
	if floats.Div(got, []float64{level, -6 * level, -6 * level}); !floats.EqualApprox(got, []float64{1, 1, 1}, 0.05) || !slices.Equal(m.Inputs, []int{1}) {
		t.Errorf("the last output and its two derivatives are %.3f times the simulator's, for the inputs %v", got, m.Inputs)
	}
	if _, err := m.Evaluate(t.Context(), []float64{2}); !strings.Contains(fmt.Sprint(err), "outside the prior's bounds") {
		t.Errorf("beyond the bounds: %v", err)
	}
}

// A sensor far from the tumour lies below its limit whatever the growth, so reading it teaches nothing.
func TestATumoursReadingsMayRepeatAndLieBelowALimit(t *testing.T) {
	places, gains := writeFile(t, "places.csv", "name,x,y\nnear,9,7\nfar,4,5\n"), []float64{}
	for _, table := range []string{"day,near\n1,0.6\n1,0.62\n", "day,near,far\n1,0.6,<0.5\n1,0.62,\n"} {
		study := writeFile(t, "study.toml", fmt.Sprintf(`
mesh = { builtin = "brain", resolution = 1.5 }
regions.gray = { tag = 1, log_diffusion = -0.5, log_growth_mean = -0.8, log_growth_variance = 0.04, correlation_length = 6 }
regions.white = { tag = 2, log_diffusion = -0.3, log_growth_mean = -0.8, log_growth_variance = 0.04, correlation_length = 12 }
initial = { center = [9, 7], radius = 2, sharpness = 2 }
time = { scheme = "split", end = 3, step = 0.5 }
observation = { readings = %q }
sensors = { file = %q, noise_variance = 0.0004 }
design = { candidates = [2, 3], scans = 3, samples = 4, backend = "exact", estimator = "linear", posterior = "laplace" }
`, writeFile(t, "readings.csv", table), places))
		plan, _ := answerOf[result.Plan](t, "plan", study, "--draws=16", "--out", t.TempDir())
		if gains = append(gains, plan.Fit.InformationGain); len(plan.Best) != 3 || plan.Best[1] != 1 {
			t.Errorf("the plan is %v", plan.Best)
		}
	}
	if gains[0] < 0.1 || math.Abs(gains[1]-gains[0]) > 1e-3 {
		t.Errorf("the gains are %v", gains)
	}
}
