package lano

import (
	"bytes"
	"context"
	"errors"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sboed/sboed/numerics/internal/tensors"
	"github.com/sboed/sboed/numerics/kernel"
)

// predict returns the last day's output, in the toy's own coordinates.
func predict(s *Surrogate, z []float32) []float32 {
	const day = toyDays - 1
	out := s.Dims().NewSeries(1, []int{day})
	s.NewSolver().Forward(kernel.View(1, s.Dims().Parameters, s.ReduceParameter(z)), out)
	return s.ExpandOutput(day, out[day].Data)
}

var somePoint = []float32{0.3, -1, 0.5, 0.2, 0, 1.1, -0.4, 0.9, -0.7, 0.1, 0.6, -0.2}

func readTestFile(tb testing.TB, name string) []byte {
	tb.Helper()
	file, err := os.ReadFile("testdata/" + name)
	if err != nil {
		tb.Fatal(err)
	}
	return file
}

func TestAModelSurvivesItsFile(t *testing.T) {
	forEachNetwork(t, func(t *testing.T, o Options) {
		s := trainToy(t, o)
		s.Description.Fingerprint = "toy"
		file := encodeToy(t, s)
		decoded, err := Decode(file, newToy())
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(predict(decoded, somePoint), predict(s, somePoint)) || !bytes.Equal(encodeToy(t, decoded), file) {
			t.Error("the decoded model differs")
		}
		described, err := Describe(bytes.NewReader(file[:len(file)-4*s.Description.Weights]))
		if diff := cmp.Diff(s.Description, described); err != nil || diff != "" {
			t.Errorf("the description differs: %v\n%s", err, diff)
		}
	})
}

func TestStoredModelsOfEachVersionStillPredict(t *testing.T) {
	for name, want := range map[string]struct {
		rank   int
		output float64 // the first, as the release that wrote the file had it
	}{"model-v1.safetensors": {4, 8.297422}, "model-v2.safetensors": {4, 8.294182}} {
		s, err := Decode(readTestFile(t, name), newToy())
		if err != nil {
			t.Fatal(err)
		}
		model := newToy()
		exact := model.Dims().NewSeries(1, model.Dims().AllDays())
		model.NewSolver().Forward(kernel.View(1, toyParameters, somePoint), exact)
		got := predict(s, somePoint)
		if d := distance(got, exact[toyDays-1].Data); !(d < 0.01) || math.Abs(float64(got[0])-want.output) > 1e-4 || s.Rank() != want.rank {
			t.Errorf("%s: the prediction %v is off by %g, and the rank is %d", name, got, d, s.Rank())
		}
	}
}

// Its weights belong to other samples and another network.
func TestAVersion1CheckpointGivesWayToAFreshStart(t *testing.T) {
	o := smallOptions()
	_, err := Train(context.Background(), collectToy(t, o), o, Control{Resume: readTestFile(t, "checkpoint-v1.safetensors")})
	if !errors.Is(err, ErrCheckpoint) || !strings.Contains(err.Error(), "earlier release") {
		t.Errorf("the error is %v", err)
	}
}

// rewritten returns a well-formed file with other contents.
func rewritten(t *testing.T, file []byte, change func(*Description, tensors.Set)) []byte {
	t.Helper()
	d, set, err := tensors.Decode[Description](modelFormat, file)
	if err != nil {
		t.Fatal(err)
	}
	change(&d, set)
	if file, err = tensors.Encode(modelFormat, d, set); err != nil {
		t.Fatal(err)
	}
	return file
}

func TestBadModelFilesAreRefusedWithTheirCause(t *testing.T) {
	good := encodeToy(t, trainToy(t, smallOptions()))
	flipped := slices.Clone(good)
	flipped[len(flipped)-9] ^= 1
	with := func(change func(*Description, tensors.Set)) []byte { return rewritten(t, good, change) }
	for cause, file := range map[string][]byte{
		"no safetensors header": []byte("not a model at all"),
		"cut short":             good[:len(good)/2],
		"checksum":              flipped,
		"version 3 is newer":    bytes.Replace(good, []byte(`"format_version":"2"`), []byte(`"format_version":"3"`), 1),
		"heads cannot have":     with(func(d *Description, _ tensors.Set) { d.HeadWidths[1] = 1 << 40 }),
		"a list of 2":           with(func(d *Description, _ tensors.Set) { d.GainError = d.GainError[:2] }),
		"not a sboed model":     readTestFile(t, "checkpoint-v1.safetensors"),
		"hidden must be":        with(func(d *Description, _ tensors.Set) { d.Options.Hidden = 1 << 40 }),
		"want F32 [4 1024]":     with(func(d *Description, _ tensors.Set) { d.Options.Hidden = 1024 }),
		"lacks test errors":     with(func(d *Description, _ tensors.Set) { d.Days = 1 << 40 }),
		"is missing":            with(func(_ *Description, s tensors.Set) { delete(s, "day1.encoder") }),
		"for 1 candidate days": with(func(d *Description, _ tensors.Set) {
			*d = Description{Options: d.Options, Days: 1, StateError: []float64{0}, JacobianError: []float64{0}}
		}),
		"want F64 [4 12]": with(func(_ *Description, s tensors.Set) { tensors.Put(s, "basis.inputs", 4, 13, make([]float64, 52)) }),
		"not finite": with(func(_ *Description, s tensors.Set) {
			tensors.Put(s, "scale.inputs", 1, 4, []float32{1, 1, float32(math.Inf(1)), 1})
		}),
	} {
		if _, err := Decode(file, newToy()); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("the error is %v, want one with %q", err, cause)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(readTestFile(f, "model-v1.safetensors"))
	bases, err := collectToy(f, smallOptions()).bases.MarshalBinary()
	if err != nil {
		f.Fatal(err)
	}
	f.Add(bases)
	f.Fuzz(func(t *testing.T, file []byte) {
		_ = new(Bases).UnmarshalBinary(file)
		_, describeErr := Describe(bytes.NewReader(file))
		if s, err := Decode(file, newToy()); err == nil && (describeErr != nil || len(predict(s, somePoint)) != toyOutputs) {
			t.Errorf("a model was decoded but is of no use: %v", describeErr)
		}
	})
}
