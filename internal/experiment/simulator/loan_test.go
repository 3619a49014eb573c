package simulator

import (
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/umbridge"
	"github.com/sboed/sboed/numerics/design"
)

func answer(status int, text string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		_, _ = io.WriteString(w, text)
	}
}

var faults = []struct {
	cause   string
	answer  http.HandlerFunc
	counted func(*task.Usage) int64
}{
	{"not finite", answer(200, `{"output": [[nan, 1, 2]]}`), (*task.Usage).GetSimulatorNotFinite},
	{"wrong lengths", answer(200, `{"output": [[1, 2]]}`), (*task.Usage).GetSimulatorErrors},
	{"HTTP status 500", answer(500, "trouble"), (*task.Usage).GetSimulatorErrors},
	{"no answer", func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }, (*task.Usage).GetSimulatorUnreachable},
	{"time-out", func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		<-r.Context().Done()
	}, (*task.Usage).GetSimulatorTimeouts},
}

// A fault that passes changes nothing. One that stays voids the task, and is never
// taken for the parameter's.
func TestFaultsOfTheServer(t *testing.T) {
	for _, f := range faults {
		t.Run(f.cause, func(t *testing.T) {
			t.Parallel()
			server := newServer(t, formula{2, []int{3}, umbridge.Support{}, decay})
			view := open(t, server, studyOf(2, "timeout = 1"))
			want, _ := score(t, view, design.Options{}, 0, pairs)
			failDuring := func(first, last int) {
				server.change(func() {
					server.fault = func(n int, w http.ResponseWriter, r *http.Request) bool {
						if first <= n && n <= last {
							f.answer(w, r)
						}
						return first <= n && n <= last
					}
				})
			}
			failDuring(5, 5)
			if got, errand := score(t, view, design.Options{}, 0, pairs); !slices.Equal(got, want) || errand.Err() != nil || f.counted(errand.Usage) < 1 {
				t.Errorf("after one fault the scores are %v, want %v (%v; %v)", got, want, errand.Err(), errand.Usage)
			}
			failDuring(5, math.MaxInt)
			if _, errand := score(t, view, design.Options{}, 0, pairs); !strings.Contains(fmt.Sprint(errand.Err()), f.cause) {
				t.Errorf("with a lasting fault the task ends with %v", errand.Err())
			}
			failDuring(0, 0)
			if got, errand := score(t, view, design.Options{}, 0, pairs); !slices.Equal(got, want) || errand.Err() != nil {
				t.Errorf("once it is mended the scores are %v, want %v (%v)", got, want, errand.Err())
			}
		})
	}
}

func TestAParameterThatFailsIsAResult(t *testing.T) {
	view := open(t, newServer(t, formula{2, []int{3}, umbridge.Support{}, func(x []float64) ([]float64, [][]float64) {
		return []float64{x[1], x[0], math.Sqrt(2 - x[0])}, nil
	}}), studyOf(2, ""))
	errand := experiment.NewErrand(t.Context())
	_, err := view.Experiment.Solve(errand, []float64{3, 0})
	if !strings.Contains(fmt.Sprint(err), "not finite") || errand.Finish() != nil || errand.Usage.GetBackend() == experiment.FEM {
		t.Errorf("the solve gives %v, and the task %v", err, errand.Err())
	}
}

func TestAChangedSimulatorIsNeverMixedIn(t *testing.T) {
	edited := func(value, slope float64) formula {
		return formula{2, []int{3}, both, func(x []float64) ([]float64, [][]float64) {
			values, jacobian := decay(x)
			values[0] += value * x[0] // it is unchanged at the prior mean
			floats.Scale(slope, jacobian[2])
			return values, jacobian
		}}
	}
	fingerprintOf := func(f formula, keys string) string {
		_, d, err := define(t, newServer(t, f).URL, studyOf(2, keys))
		if err != nil {
			t.Fatal(err)
		}
		return d.Fingerprint
	}
	first := fingerprintOf(edited(0, 1), "")
	if fingerprintOf(edited(1e-13, 1+1e-13), "timeout = 99") != first {
		t.Error("rounding, the address or the time-out changes the fingerprint")
	}
	if slices.Contains([]string{fingerprintOf(edited(1e-3, 1), ""), fingerprintOf(edited(0, 1.01), ""), fingerprintOf(edited(0, 1), "config = {level = 2}")}, first) {
		t.Error("other outputs, derivatives or config leave the fingerprint as it was")
	}

	server := newServer(t, edited(0, 1))
	view, errand := open(t, server, studyOf(2, "")), experiment.NewErrand(t.Context())
	if _, err := view.Experiment.Solve(errand, nil); err != nil {
		t.Fatal(err)
	}
	server.change(func() { server.model = edited(0.1, 1) })
	if err := errand.Finish(); !errors.Is(err, errChanged) {
		t.Errorf("a task during which it changed ends with %v", err)
	}
	server.change(func() { server.model = edited(0, 1.1) })
	if _, errand := score(t, view, design.Options{}, 0, pairs); !errors.Is(errand.Err(), errChanged) {
		t.Errorf("a task on other derivatives ends with %v", errand.Err())
	}
}

func TestANodeCallsNoAddressOfTheStudy(t *testing.T) {
	server := newServer(t, formula{2, []int{3}, both, decay})
	_, d, err := define(t, server.URL, studyOf(2, fmt.Sprintf("url = %q", server.URL)))
	if err != nil {
		t.Fatal(err)
	}
	server.change(func() {})
	e, err := NewKind(Flags{}).Open(t.Context(), d.Encoded)
	if err != nil {
		t.Fatal(err)
	}
	_, errand := score(t, experiment.NewView(e), design.Options{}, 0, pairs)
	if calls := server.change(func() {}); !errors.Is(errand.Err(), errNoServer) || len(calls) > 0 {
		t.Errorf("the task ends with %v, after the calls %v", errand.Err(), calls)
	}
}
