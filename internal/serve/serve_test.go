package serve

import (
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/experiment/tumour"
	"github.com/sboed/sboed/internal/experiment/tumour/tables"
	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/umbridge"
	"github.com/sboed/sboed/numerics/lano"
	"github.com/sboed/sboed/numerics/laplace"
)

// treated has every kind of unknown: a field, scalars and drift.
const treated = `
mesh = { builtin = "brain", resolution = 1.5 }
regions.gray = { tag = 1, log_diffusion = -0.5, log_diffusion_variance = 0.1, log_growth_mean = -0.8, log_growth_variance = 0.04, correlation_length = 6 }
regions.white = { tag = 2, log_diffusion = -0.3, log_growth_mean = -0.8, log_growth_variance = 0.04, correlation_length = 12 }
tumour = { growth_shift_variance = 0.1, drift_variance = 0.02 }
initial = { center = [9, 7], radius = 2, sharpness = 2 }
time = { scheme = "split", end = 3, step = 0.5 }
observation = { noise_variance = 0.004 }
design = { candidates = [1, 3], scans = 1 }
`

func offerOf(t *testing.T, text string) Offer {
	dir := t.TempDir()
	for name, content := range map[string]string{"study.toml": text, "sensors.csv": "x,y,noise_variance\n9,7,0.01\n10,8,0.04\n"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	s, kind := check.Must(study.Load(filepath.Join(dir, "study.toml"), tables.Read)), new(tumour.Kind)
	definition := check.Must(kind.Define(t.Context(), s, experiment.Setup{Days: s.Candidates}))
	offer := Offer{View: experiment.NewView(check.Must(kind.Open(t.Context(), definition.Encoded))), Days: []int{0, 1}, Workers: 1}
	for _, sensor := range s.Sensors {
		offer.SensorVariances = append(offer.SensorVariances, sensor.NoiseVariance)
	}
	return offer
}

// reduced returns the offer of a surrogate that has hardly been trained.
func reduced(t *testing.T, o Offer) Offer {
	options := lano.DefaultOptions()
	options.InputRank, options.OutputRank, options.Hidden, options.BasisSamples, options.Samples, options.TestSamples, options.Epochs = 8, 8, 16, 16, 32, 4, 2
	data := check.Must(lano.Collect(t.Context(), lano.Local(o.View.Whole(experiment.NewErrand(t.Context())), 1), options, 1))
	surrogate := check.Must(lano.Train(t.Context(), data, options, lano.Control{Workers: 1}))
	o.View = check.Must(o.View.Through(check.Must(surrogate.Encode(o.View.Experiment))))
	return o
}

func remoteOf(t *testing.T, o Offer, config string) *umbridge.Remote {
	server := httptest.NewServer(check.Must(o.Handler()))
	t.Cleanup(server.Close)
	client := check.Must(umbridge.NewClient(server.URL))
	return client.Remote(ModelName, []byte(config), check.Must(client.Describe(t.Context(), ModelName, []byte(config))))
}

func normals(size int, stream uint64) []float32 {
	z := make([]float32, size)
	laplace.FillNormal(laplace.NewStream(stream), z)
	return z
}

func TestOutputsAreInTheUsersUnits(t *testing.T) {
	whole, read := offerOf(t, treated), offerOf(t, treated+`sensors = { file = "sensors.csv" }`)
	e := read.View.Experiment
	x := experiment.Parameter(e, normals(e.Dims().Parameters, 1))
	want := check.Must(e.Solve(nil, x))[1]
	if got := check.Must(remoteOf(t, whole, "{}").Evaluate(t.Context(), x))[1]; !floats.EqualApprox(got, want, 1e-4) {
		t.Errorf("the state misses by %g", floats.Distance(got, want, math.Inf(1)))
	}
	want = e.Show(want, study.Scan{Sensors: []int{0, 1}})
	if got := check.Must(remoteOf(t, read, "{}").Evaluate(t.Context(), x))[1]; !floats.EqualApprox(got, want, 1e-4) {
		t.Errorf("the readings are %v, want %v", got, want)
	}
}

func TestDerivativesMatchDifferencesAndEachOther(t *testing.T) {
	const step = 0.03
	whole := offerOf(t, treated)
	for name, offer := range map[string]Offer{
		"split": whole, "sensors": offerOf(t, treated+`sensors = { file = "sensors.csv" }`), "surrogate": reduced(t, whole),
		"backward Euler": offerOf(t, strings.NewReplacer(`scheme = "split", `, "", "log_diffusion_variance = 0.1, ", "", "tumour =", "#").Replace(treated)),
	} {
		for _, config := range []string{"{}", `{"joined": true, "whitened": true}`} {
			m, e := remoteOf(t, offer, config), offer.View.Experiment
			last := len(m.Outputs) - 1
			x, v := experiment.Parameter(e, normals(m.Inputs[0], 1)), e.ParameterToField(normals(m.Inputs[0], 2))
			at := func(step float64) []float64 {
				return check.Must(m.Evaluate(t.Context(), floats.AddScaledTo(slices.Clone(x), x, step, v)))[last]
			}
			difference, tangent := at(step), check.Must(m.ApplyJacobian(t.Context(), last, x, v))
			floats.Scale(0.5/step, floats.SubTo(difference, difference, at(-step)))
			w := each.Convert[float64](normals(len(tangent), 3))
			floats.AddScaled(w, 1/floats.Norm(tangent, math.Inf(1)), tangent)
			adjoint := floats.Dot(check.Must(m.Gradient(t.Context(), last, x, w)), v) / floats.Dot(w, tangent)
			if miss := floats.Distance(tangent, difference, 2) / floats.Norm(tangent, 2); !(miss < 2e-3 && math.Abs(adjoint-1) < 1e-3) {
				t.Errorf("%s, %s: the tangent misses differences by %.2g, and the adjoint is %g times it", name, config, miss, adjoint)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	handler := localOnly(check.Must(offerOf(t, treated).Handler()))
	for _, c := range []struct{ host, origin, config, want string }{
		{"127.0.0.1:1", "", "{}", "200"},
		{"127.0.0.1:1", "", `{"level": 2}`, "only joined and whitened"},
		{"127.0.0.1:1", "http://page.invalid", "{}", "403"},
		{"page.invalid:1", "http://page.invalid:1", "{}", "403"},
	} {
		w := httptest.NewRecorder()
		r := httptest.NewRequest(http.MethodPost, "http://"+c.host+"/InputSizes", strings.NewReader(`{"name": "forward", "config": `+c.config+"}"))
		if c.origin != "" {
			r.Header.Set("Origin", c.origin)
		}
		if handler.ServeHTTP(w, r); !strings.Contains(fmt.Sprint(w.Code, w.Body), c.want) {
			t.Errorf("%+v gives %d %s", c, w.Code, w.Body)
		}
	}
}
