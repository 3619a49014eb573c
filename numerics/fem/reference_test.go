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

func TestAgreesWithHIPPYlib(t *testing.T) {
	for _, c := range []struct {
		dir  string
		days []float64
	}{{plateCase, []float64{2, 5, 8}}, {blockCase, []float64{2, 5}}, {ratCase, []float64{2, 5, 8}}} {
		t.Run(filepath.Base(c.dir), func(t *testing.T) {
			if testing.Short() && c.dir != plateCase {
				t.Skip("a large case")
			}
			s := loadCase(t, c.dir)
			model := must(fem.New(s.Problem))
			mean := model.PriorMean()
			expectBelow(t, "prior mean", relativeError(mean, readArray(c.dir, "prior_mean.npy")), 1e-10)
			states := must(model.States(readArray(c.dir, "truth.npy")))
			for day, want := range slices.Collect(slices.Chunk(readArray(c.dir, "states.npy"), len(mean))) {
				expectBelow(t, fmt.Sprint("state ", day+1), relativeError(states[day], want), 0.003)
			}

			var data laplace.Data
			for _, day := range c.days {
				scan := readArray(c.dir, fmt.Sprintf("scan_day%g.npy", day))
				data = append(data, laplace.Observation{Day: slices.Index(s.Candidates, day), Values: model.FieldToOutput(scan)})
			}
			posterior := laplace.NewInverter(model, laplace.Options{Rank: s.Rank}).Fit(data)
			t.Logf("%d Newton and %d CG iterations", posterior.NewtonIterations, posterior.CGIterations)
			if posterior.Stop != laplace.Converged {
				t.Fatalf("stopped by %v: %v", posterior.Stop, posterior.Err)
			}
			wantMAP := readArray(c.dir, "map.npy")
			floats.Sub(wantMAP, mean)
			expectBelow(t, "MAP", relativeError(model.ParameterToField(posterior.MAP), wantMAP), 0.03)
			variance := model.PriorVariance()
			expectBelow(t, "prior std", relativeError(roots(variance), readArray(c.dir, "prior_std.npy")), 0.02)
			variance = model.PosteriorVariance(variance, posterior)
			expectBelow(t, "posterior std", relativeError(roots(variance), readArray(c.dir, "posterior_std.npy")), 0.02)
			expectGain(t, c.dir, posterior)
		})
	}
}

func expectGain(t *testing.T, dir string, got *laplace.Posterior) {
	t.Helper()
	var want struct {
		Gain           float64 `json:"information_gain"`
		EigenvalueTerm float64 `json:"eigenvalue_term"`
		MAPTerm        float64 `json:"map_term"`
		Eigenvalues    []float64
	}
	if err := json.Unmarshal(must(os.ReadFile(filepath.Join(dir, "expected.json"))), &want); err != nil {
		t.Fatal(err)
	}
	expectBelow(t, "gain", got.InformationGain()/want.Gain-1, 0.005)
	expectBelow(t, "eigenvalue term", got.EigenvalueTerm/want.EigenvalueTerm-1, 0.005)
	expectBelow(t, "MAP term", got.MAPTerm/want.MAPTerm-1, 0.005)
	for j := range 10 {
		expectBelow(t, fmt.Sprint("eigenvalue ", j+1), got.Eigenvalues[j]/want.Eigenvalues[j]-1, 0.02)
	}
}

func roots(squares []float64) []float64 {
	values := make([]float64, len(squares))
	for i, square := range squares {
		values[i] = math.Sqrt(square)
	}
	return values
}
