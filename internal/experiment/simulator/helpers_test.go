package simulator

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/experiment/simulator/tables"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/umbridge"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

// formula is a server's model. Its outputs are end to end, and cut into vectors of sizes.
type formula struct {
	inputs  int
	sizes   []int
	support umbridge.Support
	at      func(x []float64) (values []float64, jacobian [][]float64)
}

func (f formula) Shape() umbridge.Shape {
	f.support.Evaluate = true
	return umbridge.Shape{Inputs: []int{f.inputs}, Outputs: f.sizes, Support: f.support}
}

func cut[Value any](values []Value, sizes []int) (vectors [][]Value) {
	for _, size := range sizes {
		vectors, values = append(vectors, values[:size]), values[size:]
	}
	return vectors
}

func (f formula) Evaluate(x []float64) ([][]float64, error) {
	values, _ := f.at(x)
	return cut(values, f.sizes), nil
}

func (f formula) Gradient(output int, x, weights []float64) ([]float64, error) {
	_, jacobian := f.at(x)
	sum := make([]float64, len(x))
	for i, row := range cut(jacobian, f.sizes)[output] {
		floats.AddScaled(sum, weights[i], row)
	}
	return sum, nil
}

func (f formula) ApplyJacobian(output int, x, direction []float64) (change []float64, _ error) {
	_, jacobian := f.at(x)
	for _, row := range cut(jacobian, f.sizes)[output] {
		change = append(change, floats.Dot(row, direction))
	}
	return change, nil
}

// linear returns offset + Ax, for a fixed random A.
func linear(inputs int, sizes []int, offset float64, support umbridge.Support) formula {
	var a [][]float64
	rng := laplace.NewStream(7)
	for _, size := range sizes {
		for range size {
			row := make([]float32, inputs)
			laplace.FillNormal(rng, row)
			a = append(a, widen(row))
		}
	}
	return formula{inputs, sizes, support, func(x []float64) (values []float64, _ [][]float64) {
		for _, row := range a {
			values = append(values, offset+floats.Dot(row, x))
		}
		return values, a
	}}
}

// testServer counts the calls of each route, and can be made to misbehave.
type testServer struct {
	*httptest.Server
	mutex sync.Mutex
	model formula
	calls map[string]int
	// fault may answer call number n of Evaluate in the model's place.
	fault func(n int, w http.ResponseWriter, r *http.Request) bool
}

func newServer(t *testing.T, f formula) *testServer {
	t.Helper()
	s := &testServer{model: f, calls: map[string]int{}}
	s.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.mutex.Lock()
		route := strings.TrimPrefix(r.URL.Path, "/")
		s.calls[route]++
		n, fault, model := s.calls[route], s.fault, s.model
		s.mutex.Unlock()
		if fault == nil || route != "Evaluate" || !fault(n, w, r) {
			handler, _ := umbridge.NewHandler("forward", 1, func(json.RawMessage) (umbridge.Model, error) { return model, nil })
			handler.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(s.Close)
	return s
}

// change edits the server, and counts its calls afresh.
func (s *testServer) change(edit func()) (calls map[string]int) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	edit()
	calls, s.calls = s.calls, map[string]int{}
	return calls
}

// studyOf returns a study on the days 1, 2 and 3, with a standard normal prior.
func studyOf(inputs int, simulatorKeys string) string {
	return fmt.Sprintf("[simulator]\n%s\n[prior]\nmean = [%s]\nstd = 1\n[observation]\nnoise_variance = 0.25\n[design]\ncandidates = [1, 2, 3]\nscans = 2\n",
		simulatorKeys, strings.Repeat("0, ", inputs))
}

func define(t *testing.T, url, text string) (*Kind, experiment.Definition, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "study.toml")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	s, err := study.Load(path, tables.Read)
	if err != nil {
		t.Fatal(err)
	}
	kind := NewKind(Flags{SimulatorURL: []string{url}})
	kind.servers.patience = 50 * time.Millisecond
	t.Cleanup(kind.Close)
	d, err := kind.Define(t.Context(), s, experiment.Setup{Days: s.Candidates})
	return kind, d, err
}

func open(t *testing.T, server *testServer, text string) *experiment.View {
	t.Helper()
	kind, d, err := define(t, server.URL, text)
	if err != nil {
		t.Fatal(err)
	}
	e, err := kind.Open(t.Context(), d.Encoded)
	if err != nil {
		t.Fatal(err)
	}
	return experiment.NewView(e)
}

var pairs = []design.Design{{Days: []int{0, 1}}, {Days: []int{0, 2}}, {Days: []int{1, 2}}}

// score does what a task does.
func score(t *testing.T, view *experiment.View, o design.Options, sample int, designs []design.Design) ([]design.Score, *experiment.Errand) {
	t.Helper()
	errand := experiment.NewErrand(t.Context())
	o.Rank = view.Dims().Parameters
	stage := &design.Stage{Options: o.WithDefaults(), Posterior: laplace.Prior(view.Dims())}
	scores := design.NewWorker(view.Measured(errand)).Score(stage, sample, slices.Clone(designs))
	_ = errand.Finish()
	return scores, errand
}
