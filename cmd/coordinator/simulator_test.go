package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sboed/sboed/internal/result"
)

const examples = "../../examples/simulator"

// python returns an interpreter that has some modules, or skips the test.
func python(t *testing.T, modules ...string) string {
	t.Helper()
	if testing.Short() {
		t.Skip("it starts Python")
	}
	find := fmt.Sprintf("import importlib.util as u, sys; sys.exit(not all(map(u.find_spec, %q.split())))", strings.Join(modules, " "))
	for _, program := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(program, "-c", find).Run() == nil {
			return program + " -B"
		}
	}
	t.Skipf("no Python with the modules %v", modules)
	return ""
}

// answerOf runs the coordinator, and returns its JSON and its log.
func answerOf[Result any](t *testing.T, arguments ...string) (r Result, log string) {
	t.Helper()
	var stderr bytes.Buffer
	program := exec.CommandContext(t.Context(), "coordinator", append(arguments, "--json")...)
	program.Stderr = &stderr
	output, err := program.Output()
	if err == nil {
		err = json.Unmarshal(output, &r)
	}
	if err != nil {
		t.Fatalf("%q: %v\n%s", arguments, err, &stderr)
	}
	return r, stderr.String()
}

func writeFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestSimulatorExampleOfADrug(t *testing.T) {
	server := "--simulator-command=" + python(t) + " " + examples + "/drug.py"
	plan, _ := answerOf[result.Plan](t, "plan", examples+"/drug.toml", server, "--estimator=linear", "--backend=exact", "--draws=16", "--workers=1", "--out", t.TempDir())
	// Absorption shows early, and elimination late. Nested Monte Carlo gives the best design 3.142 ± 0.016 nats.
	if best, gain := plan.Best, plan.Designs[0].CEIG; len(best) != 5 || best[0] > 1 || best[4] < 15 || math.Abs(gain-3.142) > 0.1 || len(plan.Warnings) > 0 {
		t.Errorf("the best hours are %v, for %.3f nats, with the warnings %q", best, gain, plan.Warnings)
	}
}

func TestSimulatorExampleOfAPlume(t *testing.T) {
	server := "--simulator-command=" + python(t, "dolfin", "scipy") + " " + examples + "/plume.py"
	r, _ := answerOf[result.Inspection](t, "inspect", examples+"/plume.toml", server)
	if r.TangentError > 1e-6 || *r.GradientError > 1e-6 || *r.AdjointError > 1e-6 {
		t.Errorf("its derivatives miss: %+v", r)
	}
	plan, _ := answerOf[result.Plan](t, "plan", examples+"/plume.toml", server, "--criterion=goal", "--samples=4", "--draws=16", "--workers=1", "--out", t.TempDir())
	// The dose depends on what is on its way to the intake, so a probe goes downstream, from D to the last wells.
	if route := plan.Route; len(route) != 4 || route[0][0][0] != 'E' || slices.Max(route[3])[0] != 'G' || plan.Designs[0].GoalWidth.Value > plan.Goal.Width.Value/2 {
		t.Errorf("the route %q narrows the goal from %v to %v", route, plan.Goal.Width, plan.Designs[0].GoalWidth)
	}
}

// faulty returns the flags of a server that commits a fault once, or always above some parameter.
func faulty(t *testing.T, fault string) []string {
	t.Helper()
	command := fmt.Sprintf("PYTHONPATH=%s %s testdata/faulty.py %s %s", examples, python(t), fault, filepath.Join(t.TempDir(), "happened"))
	return []string{"plan", "testdata/faulty.toml", "--simulator-command", command, "--workers=2", "--out", t.TempDir()}
}

func TestSimulatorThatFailsInMidRunGivesTheSameResult(t *testing.T) {
	want, _ := answerOf[result.Plan](t, faulty(t, "none")...)
	for _, fault := range []string{"killed", "hangs"} {
		got, log := answerOf[result.Plan](t, faulty(t, fault)...)
		if diff := cmp.Diff(want, got); diff != "" || !strings.Contains(log, "is started or reached again") {
			t.Errorf("%s: the result differs by %s\n%s", fault, diff, log)
		}
	}
	// Parameters that kill it are left out, and said to be.
	got, _ := answerOf[result.Plan](t, append(faulty(t, "crashes"), "--estimator=linear", "--draws=16")...)
	if got.FailedSamples == 0 || !strings.Contains(fmt.Sprint(got.Warnings), "the server dies") || math.IsNaN(got.Designs[0].CEIG) {
		t.Errorf("%+v, with the warnings %q", got.Solves, got.Warnings)
	}
}
