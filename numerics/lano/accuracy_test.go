package lano

import (
	"context"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/sboed/sboed/numerics/laplace"
)

// diagonal is the linear model y_i = slope(i)·z_i, of one day.
func diagonal(size int, slope func(i int) float64) laplace.Explicit {
	return laplace.Explicit{Parameters: size, Days: 1, Outputs: size, Evaluate: func(_ int, z, y []float64, jacobian [][]float64) error {
		for i := range y {
			y[i], jacobian[i][i] = slope(i)*z[i], slope(i)
		}
		return nil
	}}
}

func trainFor(t *testing.T, model laplace.Model, o Options) *Surrogate {
	t.Helper()
	data, err := Collect(context.Background(), Local(model, 1), o, 1)
	if err != nil {
		t.Fatal(err)
	}
	return trainOn(t, data, o, Control{})
}

// Four strong modes are learnt, and twenty weak ones are cut off.
func TestErrorsInGainAndNoiseIncludeWhatTheBasesCutOff(t *testing.T) {
	skipIfShort(t)
	const strong, weak = 30, 0.3
	model := diagonal(24, func(i int) float64 {
		if i < 4 {
			return strong
		}
		return weak
	})
	o := smallOptions()
	o.OutputRank, o.Hidden, o.BasisSamples, o.Samples, o.TestSamples, o.Epochs = 4, 16, 256, 256, 64, 80
	d := trainFor(t, model, o).Description
	kept, lost := 4*math.Log1p(strong*strong), 20*math.Log1p(weak*weak)
	if want := lost / (kept + lost); math.Abs(d.GainError[0]/want-1) > 0.2 {
		t.Errorf("the error in gain is %.4f, want %.4f", d.GainError[0], want)
	}
	if want := weak * math.Sqrt(20); math.Abs(d.NoiseError[0]/want-1) > 0.1 {
		t.Errorf("the error is %.3f noise deviations, want %.3f", d.NoiseError[0], want)
	}
}

func TestTheErrorInNoiseDeviationsIsEstimatedWhereItWasNotRecorded(t *testing.T) {
	s := trainToy(t, smallOptions())
	recorded := s.NoiseError()
	s.Description.NoiseError = nil
	if estimate := s.NoiseError(); !(math.Abs(estimate/recorded-1) < 0.15) {
		t.Errorf("the estimate is %g, and the record %g", estimate, recorded)
	}
}

func TestOneScanInformsAsManyDirectionsAsRankSays(t *testing.T) {
	skipIfShort(t)
	const size = 8
	o := smallOptions()
	o.InputRank, o.OutputRank, o.Hidden, o.Samples, o.Epochs = size, size, size, 256, 80
	s := trainFor(t, diagonal(size, func(int) float64 { return 10 }), o)
	eigenvalues := func() []float64 {
		return laplace.NewInverter(s, laplace.Options{Rank: size}).Fit(laplace.Data{{Values: make([]float32, size)}}).Eigenvalues
	}
	if values := eigenvalues(); s.Rank() != size || values[size-1] < values[0]/2 {
		t.Errorf("the rank is %d and the eigenvalues are %.3g, want %d alike", s.Rank(), values, size)
	}
	s.Description.HeadWidths = nil
	s.network = newNetwork(s.Description, s.scales)
	s.weights = s.network.initialWeights(laplace.NewStream(1))
	for _, w := range s.weights { // a layer norm needs a token that is not zero
		laplace.FillNormal(laplace.NewStream(2), w.Row(w.Rows-1))
	}
	if values, rank := eigenvalues(), s.Rank(); values[rank] > 1e-6*values[0] || values[rank-1] < 10*values[rank] {
		t.Errorf("in version 1, the rank is %d and the eigenvalues are %.3g", rank, values)
	}
}

func TestRanksGrowOnlyWhereTheSignalNeedsIt(t *testing.T) {
	o := smallOptions()
	o.Grow, o.BasisSamples = true, 128
	for signal, want := range map[float64]int{0.01: o.InputRank, 100: o.InputRank + rankStep} {
		d := trainFor(t, diagonal(70, func(i int) float64 { return signal * math.Exp(-float64(i)/4) }), o).Description
		if d.Options.InputRank != want || d.Asked != o || (d.Options.Hidden > o.Hidden) != (want > o.InputRank) {
			t.Errorf("with a signal of %g, the options are %+v, want an input rank of %d", signal, d.Options, want)
		}
	}
}

// single hides that a model could solve many points at once.
type single struct{ laplace.Model }

func (m single) Dims() laplace.Dims {
	dims := m.Model.Dims()
	dims.Batch = 1
	return dims
}

// A drug's concentration, with unknown volume and clearance.
func TestASmallModelIsLearntFromFewCalls(t *testing.T) {
	skipIfShort(t)
	hours := []float64{1, 4, 12}
	var calls atomic.Int64
	model := single{laplace.Explicit{Parameters: 2, Days: len(hours), Outputs: 1, Evaluate: func(day int, z, y []float64, jacobian [][]float64) error {
		if day == 0 {
			calls.Add(1)
		}
		cleared := 0.15 * math.Exp(0.4*z[1]) * hours[day]
		y[0] = 50 * math.Exp(-0.3*z[0]-cleared)
		jacobian[0][0], jacobian[0][1] = -0.3*y[0], -0.4*cleared*y[0]
		return nil
	}}}
	d := trainFor(t, model, OptionsFor(model.Dims())).Description
	if calls.Load() > 300 || slices.Max(d.GainError) > 0.005 || slices.Max(d.NoiseError) > 0.05 {
		t.Errorf("after %d calls, the errors are %.4f in gain and %.3f in noise deviations", calls.Load(), d.GainError, d.NoiseError)
	}
}

func TestOptionsSuitAnySizes(t *testing.T) {
	for _, parameters := range []int{1, 2, 7, 20, fewParameters, fewParameters + 1, 1 << 20} {
		for _, outputs := range []int{1, 3, 1 << 20} {
			dims := laplace.Dims{Parameters: parameters, Days: 5, Outputs: outputs, Batch: 1}
			if o := OptionsFor(dims); o.Validate() != nil || o != o.fitTo(dims) || o.Hidden < o.InputRank {
				t.Errorf("%+v gets %+v: %v", dims, o, o.Validate())
			}
		}
	}
}
