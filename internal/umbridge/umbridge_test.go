package umbridge

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
)

// product has the outputs [x₀x₁] and [x₀, x₁, x₀].
type product struct{ before func() }

func (product) Shape() Shape {
	return Shape{Inputs: []int{2}, Outputs: []int{1, 3}, Support: Support{Evaluate: true, Gradient: true}}
}

func (p product) Evaluate(x []float64) ([][]float64, error) {
	if p.before != nil {
		p.before()
	}
	return [][]float64{{x[0] * x[1]}, {x[0], x[1], x[0]}}, nil
}

func (product) Gradient(output int, x, w []float64) ([]float64, error) {
	if output == 0 {
		return []float64{w[0] * x[1], w[0] * x[0]}, nil
	}
	return []float64{w[0] + w[2], w[1]}, nil
}

func (product) ApplyJacobian(int, []float64, []float64) ([]float64, error) {
	return nil, errors.ErrUnsupported
}

func handlerOf(m Model, workers int) http.Handler {
	handler, _ := NewHandler("forward", workers, func(json.RawMessage) (Model, error) { return m, nil })
	return handler
}

func remoteOf(t *testing.T, handler http.Handler) *Remote {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	client, err := NewClient(server.URL + "/")
	if err != nil {
		t.Fatal(err)
	}
	shape, err := client.Describe(t.Context(), "forward", nil)
	if err != nil {
		t.Fatal(err)
	}
	return client.Remote("forward", nil, shape)
}

func TestEveryDigitSurvivesARoundTrip(t *testing.T) {
	m, x := remoteOf(t, handlerOf(product{}, 1)), []float64{math.Pi * 1e-200, 3}
	outputs, err := m.Evaluate(t.Context(), x)
	if err != nil || outputs[0][0] != x[0]*3 || !slices.Equal(outputs[1], []float64{x[0], 3, x[0]}) {
		t.Errorf("Evaluate gives %v, %v", outputs, err)
	}
	if g, err := m.Gradient(t.Context(), 1, x, []float64{1, 2, 4}); err != nil || !slices.Equal(g, []float64{5, 2}) {
		t.Errorf("Gradient gives %v, %v", g, err)
	}
	if _, err := m.Evaluate(t.Context(), []float64{math.NaN(), 0}); !errors.Is(err, ErrNotFinite) {
		t.Errorf("an input of NaN gives %v", err)
	}
	if text, _ := json.Marshal(vector{3}); string(text) != "[3e+00]" {
		t.Errorf("3 is written as %s, which Python may read as an integer", text)
	}
}

func TestBadRepliesHaveACause(t *testing.T) {
	var followed atomic.Bool
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { followed.Store(true) }))
	defer elsewhere.Close()
	for _, c := range []struct {
		status     int
		body, want string
	}{
		{200, `{"output": [[nan], [1, 2, 3]] }`, "not finite"},
		{200, `{"output": [[1], [1, -inf, 3]] }`, "not finite"},
		{200, `{"output": [[1], [1, 2, Infinity]]}`, "not finite"},
		{200, `{"output": [[1], [1, null, 3]]}`, "not finite"},
		{200, `{"output": [[1], [1, 2]]}`, "wrong lengths: [1 2], where the model declares [1 3]"},
		{200, `{}`, "wrong lengths"},
		{200, `{"output": [1, 2]}`, "not in UM-Bridge's form"},
		{200, `{"output": [[` + strings.Repeat("1, ", 1<<19) + `1]]}`, "over 1048832 bytes"},
		{400, `{"error": {"type": "InvalidInput", "message": "too\u001bhot"}}`, `"InvalidInput": "too\x1bhot"`},
		{500, "500 Internal Server Error\n\nin trouble", `HTTP status 500: "500 Internal Server Error in trouble"`},
		{503, "", "no answer"},
		{307, "", "HTTP status 307"},
	} {
		mux := http.NewServeMux()
		mux.Handle("/", handlerOf(product{}, 1))
		mux.HandleFunc("/Evaluate", func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Location", elsewhere.URL)
			w.WriteHeader(c.status)
			_, _ = io.WriteString(w, c.body)
		})
		if _, err := remoteOf(t, mux).Evaluate(t.Context(), []float64{1, 2}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%d %.60s gives %v, want %q", c.status, c.body, err, c.want)
		}
	}
	if followed.Load() {
		t.Error("the client followed a redirect")
	}
}

func post(ctx context.Context, handler http.Handler, route Route, body string) string {
	w := httptest.NewRecorder()
	handler.ServeHTTP(w, httptest.NewRequestWithContext(ctx, http.MethodPost, "/"+string(route), strings.NewReader(body)))
	return fmt.Sprint(w.Code, " ", w.Body)
}

func TestBadRequestsHaveACause(t *testing.T) {
	const named, input = `{"name": "forward", `, `{"name": "forward", "input": [[1, 2]], `
	for _, c := range []struct {
		route      Route
		body, want string
	}{
		{Evaluate, `{"name": "other"}`, `400 {"error":{"type":"ModelNotFound"`},
		{Evaluate, named + `"input": [[1]]}`, "one vector of 2 values"},
		{Evaluate, named + `"input": [[1, null]]}`, "not finite"},
		{Evaluate, named + `"input": [[1e300, 1e300]]}`, `500 {"error":{"type":"InvalidOutput"`},
		{Evaluate, named + strings.Repeat(" ", 2<<20) + `"input": [[1, 2]]}`, "more than 1048960 bytes"},
		{Evaluate, `[`, `400 {"error":{"type":"InvalidInput"`},
		{Gradient, input + `"outWrt": 0, "sens": [1]}`, "inWrt must be 0"},
		{Gradient, input + `"inWrt": 0, "outWrt": 2, "sens": [1]}`, "outWrt must be from 0 to 1"},
		{Gradient, input + `"inWrt": 0, "outWrt": 1, "sens": [1]}`, "must have 3"},
		{ApplyJacobian, `{"name": "forward"}`, "UnsupportedFeature"},
		{applyHessian, `{"name": "forward"}`, "UnsupportedFeature"},
	} {
		if got := post(t.Context(), handlerOf(product{}, 1), c.route, c.body); !strings.Contains(got, c.want) {
			t.Errorf("%s %.80s gives %s, want %s", c.route, c.body, got, c.want)
		}
	}
}

func TestServerLimitsWhatRunsAndWhatWaits(t *testing.T) {
	const workers, surplus = 2, 3
	var running, excess atomic.Int32
	release, replies := make(chan struct{}), make(chan string)
	handler := handlerOf(product{func() {
		if running.Add(1) > workers {
			excess.Add(1)
		}
		<-release
		running.Add(-1)
	}}, workers)
	for range workers + MostWaiting + surplus {
		go func() { replies <- post(t.Context(), handler, Evaluate, `{"name": "forward", "input": [[1, 2]]}`) }()
	}
	for i := range surplus + workers + MostWaiting {
		want := "503"
		if i >= surplus {
			want = "200"
			release <- struct{}{}
		}
		if got := <-replies; !strings.HasPrefix(got, want) {
			t.Fatalf("reply %d is %s, want status %s", i, got, want)
		}
	}
	if excess.Load() > 0 {
		t.Errorf("more than %d requests ran at once", workers)
	}
}
