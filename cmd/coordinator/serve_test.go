package main

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/testbed"
)

// served starts serve, and returns its address.
func served(t *testing.T, arguments ...string) string {
	t.Helper()
	server, err := testbed.Start(exec.Command("coordinator", append([]string{"serve", "--listen=:0"}, arguments...)...))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(server.Kill)
	url, err := server.Find(t.Context(), `url=(http://127\.0\.0\.1:\d+)`)
	if err != nil {
		t.Fatal(err, server.Log())
	}
	return url
}

// coarseStudy returns tiny.toml on a mesh whose fields are quick to send.
func coarseStudy(t *testing.T) string {
	t.Helper()
	text, err := os.ReadFile("testdata/tiny.toml")
	if err != nil {
		t.Fatal(err)
	}
	return strings.Replace(string(text), "resolution = 0.6", "resolution = 1.2", 1)
}

func TestTumourThroughServeRanksAsItDoesDirectly(t *testing.T) {
	if testing.Short() {
		t.Skip("it makes thousands of calls")
	}
	direct := writeFile(t, "direct.toml", coarseStudy(t))
	remote := writeFile(t, "remote.toml", strings.Replace(coarseStudy(t), "noise_variance = 0.004", "noise_variance = 1", 1)+
		fmt.Sprintf("[simulator]\nurl = %q\nconfig = { whitened = true, joined = true }\n", served(t, direct)))
	want, _ := answerOf[result.Plan](t, "plan", direct, "--backend=fem", "--samples=2", "--out", t.TempDir())
	got, _ := answerOf[result.Plan](t, "plan", remote, "--backend=fem", "--samples=2", "--draws=16", "--out", t.TempDir())
	for i, d := range want.Designs {
		t.Logf("days %v: %.5f directly, %.5f through serve", d.Days, d.CEIG, got.Designs[i].CEIG)
		if !slices.Equal(got.Designs[i].Days, d.Days) || math.Abs(got.Designs[i].CEIG/d.CEIG-1) > 1e-3 {
			t.Errorf("place %d has days %v with %g nats, want %v with %g", i+1, got.Designs[i].Days, got.Designs[i].CEIG, d.Days, d.CEIG)
		}
	}
}

// The other side of each is UM-Bridge's own code, from the clone that UMBRIDGE_CLONE names.
func TestWithUMBridgeItself(t *testing.T) {
	clone := os.Getenv("UMBRIDGE_CLONE")
	if clone == "" {
		t.Skip("UMBRIDGE_CLONE does not name a clone of github.com/UM-Bridge/umbridge")
	}
	interpreter := fmt.Sprintf("PYTHONPATH=%s %s ", clone, python(t, "aiohttp", "requests", "jsonschema", "pytest"))
	url := served(t, writeFile(t, "study.toml", coarseStudy(t)))
	for _, arguments := range []string{
		"-m pytest -q -p no:cacheprovider " + filepath.Join(clone, "testing/protocol_conformity_1.0") + " --model_url " + url,
		"testdata/reference.py " + url,
	} {
		output, err := exec.CommandContext(t.Context(), "sh", "-c", "no_proxy=127.0.0.1 "+interpreter+arguments).CombinedOutput()
		if t.Logf("%s", output); err != nil {
			t.Errorf("%s: %v", arguments, err)
		}
	}
	server := "--simulator-command=" + interpreter + "testdata/reference.py"
	plan, _ := answerOf[result.Plan](t, "plan", "testdata/faulty.toml", server, "--estimator=linear", "--samples=64", "--workers=1", "--out", t.TempDir())
	// Day k reads x₀ + k·x₁, so days 1 and 3 give det(I + JᵀJ/0.25) = 9·41 − 16².
	if best := plan.Designs[0]; !slices.Equal(best.Days, []float64{1, 3}) || math.Abs(best.CEIG-math.Log(113)/2) > 1e-4 || !strings.Contains(fmt.Sprint(plan.Warnings), "not finite") {
		t.Errorf("the best design is %+v, with the warnings %q", best, plan.Warnings)
	}
}
