package tumour

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/experiment/tumour/tables"
	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/noise"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
	"github.com/sboed/sboed/numerics/mesh"
)

// onPlate puts a problem on a finer mesh, with a broad tumour.
func onPlate(p fem.Problem, quantity string) *tumour {
	p.Mesh, p.Initial = mesh.Box([]float64{12, 12}, []int{48, 48}), nil
	for node := range p.Mesh.NumNodes() {
		p.Initial = append(p.Initial, 0.8*math.Exp(-math.Pow(floats.Distance(p.Mesh.Point(node), []float64{6, 6}, 2)/4, 2)))
	}
	s := subject{problem: p, regionNames: []string{"gray"}, drugNames: []string{"tmz"}, threshold: 0.3, goalQuantity: quantity}
	return check.Must(newTumour(s, check.Must(fem.New(p)))).(*tumour)
}

func normals(seed uint64, count int) []float32 {
	values := make([]float32, count)
	laplace.FillNormal(laplace.NewStream(seed), values)
	return values
}

func TestResidualsOfWhiteNoiseHaveItsVarianceAtEveryLevel(t *testing.T) {
	for _, p := range []fem.Problem{square(), treated()} {
		e := onPlate(p, "")
		state, levels := e.Initial(), make([][]float64, 3)
		for seed := range uint64(8) {
			scan := e.Colour(0, normals(seed, len(state)))
			floats.Add(scan, state)
			for level, sums := range e.Residuals(state, study.Scan{Day: 1, Values: scan})[:len(levels)] {
				levels[level] = append(levels[level], sums...)
			}
		}
		for level, sums := range levels {
			if variance := floats.Dot(sums, sums) / float64(len(sums)); math.Abs(variance-1) > 4*math.Sqrt(2/float64(len(sums))) {
				t.Errorf("%q, level %d: %d blocks have the variance %.3f", p.Scheme, level, len(sums), variance)
			}
		}
	}
}

func TestASmoothResidualCountsForFarMoreThanItsMeanSquare(t *testing.T) {
	e := onPlate(treated(), "")
	state := e.Initial()
	levels := e.Residuals(state, study.Scan{Day: 1, Values: floats.ScaleTo(make([]float64, len(state)), 1.2, state)})
	if plain, correlated := noise.Factor(levels[:1], 0), noise.Factor(levels, 0); correlated < 20*plain {
		t.Errorf("got %v against %v", correlated, plain)
	}
}

func TestGoalsAndTheirGradients(t *testing.T) {
	for i, quantity := range []string{study.Size, study.Volume} {
		e := onPlate(treated(), quantity)
		output := e.Whiten(0, e.Initial())
		gradient, ignored := make([]float32, len(output)), make([]float32, len(output))
		if got, want := e.Goal().Value(output, gradient), e.Quantities(e.Initial())[i]; math.Abs(got/want-1) > 0.05 {
			t.Errorf("%s: the goal is %v, and the quantity %v", quantity, got, want)
		}
		const step = 0.01
		kernel.Axpy(step, gradient, output)
		above := e.Goal().Value(output, ignored)
		kernel.Axpy(-2*step, gradient, output)
		if slope, want := (above-e.Goal().Value(output, ignored))/(2*step), kernel.Dot(gradient, gradient); math.Abs(slope/want-1) > 0.01 {
			t.Errorf("%s: the slope is %v, not %v", quantity, slope, want)
		}
	}
}

func TestTheFrontsSpeedFollowsItsFactors(t *testing.T) {
	e := onPlate(treated(), "")
	speed, z := e.FrontSpeeds(e.Initial())[0], normals(3, e.Dims().Parameters)
	values := map[string]float64{}
	for _, s := range e.Unknowns().Scalars {
		values[s.Name] = s.Mean + kernel.Dot(s.Gradient, z)
	}
	weights := floats.MulTo(make([]float64, len(e.Volumes())), e.Volumes(), e.Initial())
	logRate := floats.Dot(weights, experiment.Parameter(e, z)[:len(weights)])/floats.Sum(weights) + values["tumour.growth_shift"]
	want := 2 * math.Sqrt(math.Exp(values["regions.gray.log_diffusion"])*math.Exp(logRate))
	if got := math.Exp(speed.Mean + kernel.Dot(speed.Gradient, z)); speed.Name != "gray" || math.Abs(got/want-1) > 1e-4 {
		t.Errorf("%s: got %v, want %v", speed.Name, got, want)
	}
}

func TestDosesAfterTheLastScanAreNoPartOfAFit(t *testing.T) {
	define := func(amount, until float64) string {
		s := &tables.Study{Study: &study.Study{Candidates: []float64{1, 3}}, Problem: treated(), DrugNames: []string{"tmz"}}
		s.Tables = s
		s.Problem.Radiotherapy.Doses[1].Amount, s.Problem.Drugs[0].Doses[1].Amount = amount, amount
		return string(check.Must(new(Kind).Define(t.Context(), s.Study, experiment.Setup{Days: s.Candidates, FittedUntil: until})).Encoded)
	}
	for until, matters := range map[float64]bool{0: true, 1: false, 2: false, 3: true} {
		if differs := define(1, until) != define(2, until); differs != matters {
			t.Errorf("fitted until day %v, the doses of day 2 change the definition: %v", until, differs)
		}
	}
}
