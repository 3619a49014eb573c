package fem_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/laplace"
)

func expectStates(t *testing.T, model *fem.Model, dir, name string, limit float64) {
	t.Helper()
	states := must(model.States(readArray(dir, "truth.npy")))
	for day, want := range slices.Collect(slices.Chunk(readArray(dir, name), len(states[0]))) {
		expectBelow(t, fmt.Sprint("state ", day+1), relativeError(states[day], want), limit)
	}
}

func TestSplitAgreesWithExactStatesOnThePapersMesh(t *testing.T) {
	problem := loadCase(t, ratCase).Problem
	problem.Scheme, problem.Step, problem.Days = fem.Split, 0.5, []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}
	if testing.Short() {
		t.Skip("a large case")
	}
	expectStates(t, must(fem.New(problem)), ratCase, "states_exact.npy", 0.006)
}

func TestSplitAgreesWithTheTreatedCase(t *testing.T) {
	s := loadCase(t, treatedCase)
	model := must(fem.New(s.Problem))
	mean := model.PriorMean()
	expectBelow(t, "prior mean", relativeError(mean, readArray(treatedCase, "prior_mean.npy")), 1e-10)
	expectStates(t, model, treatedCase, "states.npy", 0.003)
	if testing.Short() {
		return
	}

	var data laplace.Data
	for _, day := range []float64{20, 50, 80} {
		scan := readArray(treatedCase, fmt.Sprintf("scan_day%g.npy", day))
		data = append(data, laplace.Observation{Day: slices.Index(s.Problem.Days, day), Values: model.FieldToOutput(scan)})
	}
	posterior := laplace.NewInverter(model, laplace.Options{Rank: s.Rank}).Fit(data)
	if posterior.Stop != laplace.Converged {
		t.Fatalf("stopped by %v: %v", posterior.Stop, posterior.Err)
	}
	wantMAP, field := readArray(treatedCase, "map.npy"), model.ParameterToField(posterior.MAP)
	floats.Sub(wantMAP, mean)
	expectBelow(t, "MAP", relativeError(field[:len(mean)], wantMAP), 0.03)
	variance := model.PosteriorVariance(model.PriorVariance(), posterior)
	expectBelow(t, "posterior std", relativeError(roots(variance), readArray(treatedCase, "posterior_std.npy")), 0.02)

	var want struct {
		Gain    float64 `json:"information_gain"`
		Scalars map[string]struct{ Value, Std float64 }
	}
	if err := json.Unmarshal(must(os.ReadFile(filepath.Join(treatedCase, "expected.json"))), &want); err != nil {
		t.Fatal(err)
	}
	expectBelow(t, "gain", posterior.InformationGain()/want.Gain-1, 0.01)
	for i, key := range []string{
		"regions.gray.log_diffusion", "regions.white.log_diffusion", "tumour.log_capacity", "radiotherapy.log_alpha", "chemotherapy.tmz.log_sensitivity",
	} {
		unknown, scalar, left := model.Unknowns()[i], want.Scalars[key], 1.0
		for j, value := range posterior.Eigenvalues {
			left -= value / (1 + value) * math.Pow(float64(posterior.Eigenvectors.Row(j)[unknown.Position]), 2)
		}
		expectBelow(t, key, (unknown.Prior.Mean+field[unknown.Position]-scalar.Value)/scalar.Std, 0.1)
		expectBelow(t, key+": std", math.Sqrt(left*unknown.Prior.Variance)/scalar.Std-1, 0.1)
	}
}
