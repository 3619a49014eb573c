package lano

import (
	"bytes"
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
)

// fragile is the toy, but for the points whose first parameter passes limit.
func fragile(limit float64, fail func(y []float64, jacobian [][]float64) error) toy {
	model := newToy()
	evaluate := model.Evaluate
	model.Evaluate = func(day int, z, y []float64, jacobian [][]float64) error {
		if day == 1 && z[0] > limit {
			return fail(y, jacobian)
		}
		return evaluate(day, z, y, jacobian)
	}
	return model
}

func tooStiff(y []float64, _ [][]float64) error {
	y[0] = math.Inf(1)
	return errors.New("Δt·eᵐ is too stiff")
}

// trainedOn returns the parameter of each example.
func trainedOn(s *Surrogate, data *Data) (parameters [][]float32) {
	for _, g := range slices.Concat(data.training, data.validation) {
		for i := range groupSize {
			beta := make([]float32, s.Dims().Parameters)
			for j := range beta {
				beta[j] = g.values.inputs().Row(j)[i]
			}
			parameters = append(parameters, s.ExpandParameter(beta))
		}
	}
	return parameters
}

func TestDrawsThatFailAreLeftOutAndCounted(t *testing.T) {
	o := smallOptions()
	o.InputRank, o.Samples, o.TestSamples = toyParameters, 256, 16
	for name, c := range map[string]struct {
		fail  func([]float64, [][]float64) error
		cause string
	}{
		"an error":       {tooStiff, "Δt·eᵐ is too stiff"},
		"bad outputs":    {func(y []float64, _ [][]float64) error { y[2] = math.NaN(); return nil }, errDrawNotFinite.Error()},
		"a bad Jacobian": {func(_ []float64, j [][]float64) error { j[2][1] = math.NaN(); return nil }, errDrawNotFinite.Error()},
	} {
		var files [][]byte
		for _, batch := range []int{1, 16} {
			model := fragile(1.28, c.fail) // a tenth of the prior
			model.batch = batch
			data, err := Collect(context.Background(), Local(model, 2), o, 1)
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			s := trainOn(t, data, o, Control{})
			if d := s.Description; d.DrawnSamples != 32+256+16+16 || d.FailedSamples < 20 || d.FailedSamples > 45 || d.Failure != c.cause {
				t.Errorf("%s: %d of %d draws failed, with the cause %q", name, d.FailedSamples, d.DrawnSamples, d.Failure)
			}
			if slices.ContainsFunc(trainedOn(s, data), func(z []float32) bool { return z[0] > 1.28 || squaredNorm(z) == 0 }) {
				t.Errorf("%s: a failed draw, or none, is trained on", name)
			}
			files = append(files, encodeToy(t, s))
		}
		if !bytes.Equal(files[0], files[1]) {
			t.Errorf("%s: failures changed the other draws of their batch", name)
		}
	}
}

func TestTooManyFailuresEndCollectionWithTheirCause(t *testing.T) {
	for _, limit := range []float64{0, math.Inf(-1)} {
		_, err := Collect(context.Background(), Local(fragile(limit, tooStiff), 2), smallOptions(), 1)
		if err == nil || !strings.Contains(err.Error(), "of 32 draws from the prior") || !strings.HasSuffix(err.Error(), "too stiff") {
			t.Errorf("the error is %v", err)
		}
	}
}
