//go:build unix

package clustertest

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const (
	decayStudy = `[simulator]
[prior]
mean = [2.3, -1.4]
std = [0.3, 0.3]
[observation]
noise_variance = 0.01
[design]
candidates = [0.5, 1, 2, 4, 8, 24]
scans = 2
`
	// decayModel leaves a file on each machine at which it starts.
	decayModel = `import math, socket, sys
from server import serve
open(sys.argv[1] + socket.gethostname(), "w").close()
serve(lambda x: [[math.exp(x[0] - math.exp(x[1]) * day)] for day in (0.5, 1, 2, 4, 8, 24)], inputs=2, outputs=[1] * 6)
`
)

func (s slurm) plansWithASimulator(t *testing.T) {
	const command = `OMP_NUM_THREADS=1 python3 'my model.py' "ran on "`
	writeFile(t, s.path("server.py"), must(os.ReadFile("../../examples/simulator/server.py"))(t))
	writeFile(t, s.path("my model.py"), []byte(decayModel))
	plan := []string{writeFile(t, s.path("decay.toml"), []byte(decayStudy)), "--simulator-command", command}
	j := s.submitPlan(t, "simulator", nil, plan...)
	j.ends("COMPLETED")
	j.logs("srun:|slurmstepd|slurm.sh:|WARN.*(node|simulator)", false)
	if hosts := must(filepath.Glob(s.path("ran on host*")))(t); len(hosts) != slurmMachines {
		t.Errorf("the simulator left only %q", hosts)
	}

	lone := exec.Command(s.path("sboed-coordinator"), slices.Concat([]string{"plan"}, plan, femPlan[2:], []string{"--workers", "1", "--out", "lone"})...)
	lone.Dir = s.dir
	if got, want := findings(t, j.read(".out")), findings(t, string(must(lone.Output())(t))); got != want {
		t.Errorf("the job found\n%s\nand one process\n%s", got, want)
	}
}

// This needs no Slurm: srun, and both programs, only pass on or print their arguments.
func TestTheSlurmScriptGivesNodesTheirSimulator(t *testing.T) {
	if err := exec.Command("timeout", "5", "tail", "--pid=1", "/dev/null").Run(); err != nil {
		t.Skipf("needs GNU's timeout and tail: %v", err)
	}
	const command = `python3 'my model.py' "$PORT" * \`
	for name, c := range map[string]struct {
		args            []string
		nodeFlags, want string
	}{
		"none":      {[]string{"--out", "a b"}, "", ""},
		"a command": {[]string{"--simulator-command", command}, "--workers  2", "--workers|2|--simulator-command=" + command + "|"},
		"addresses": {[]string{"--simulator-url=http://a", "--simulator-url", "http://b"}, "", "--simulator-url=http://a|--simulator-url=http://b|"},
		"their own": {[]string{"--simulator-url=http://a"}, `--simulator-command './model --port $PORT'`, "--simulator-command|./model --port $PORT|"},
		"bad quote": {nil, `--simulator-command './model`, "a quote that is not closed\n"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			for program, text := range map[string]string{
				"srun":              `while [ "$1" != bash ]; do shift; done; shift 4; exec sboed-node "$@"`,
				"sboed-node":        `shift 4; for word; do printf '%s|' "$word"; done; touch joined; cat`,
				"sboed-coordinator": `while [ "$1" != secret ] && [ ! -e joined ]; do sleep 0.02; done`,
			} {
				if err := os.WriteFile(filepath.Join(dir, program), []byte("#!/bin/sh\n"+text), 0o700); err != nil {
					t.Fatal(err)
				}
			}
			script := exec.Command(must(filepath.Abs(filepath.Join(deployDir, "slurm.sh")))(t), append([]string{"plan"}, c.args...)...)
			script.Dir, script.Env = dir, append(os.Environ(), "PATH="+dir+":"+os.Getenv("PATH"), "SLURM_JOB_NUM_NODES=1", "SBOED_NODE_FLAGS="+c.nodeFlags)
			output, err := script.CombinedOutput()
			if refused := name == "bad quote"; (err != nil) != refused || string(output) != c.want && (!refused || !strings.HasSuffix(string(output), c.want)) {
				t.Errorf("the script prints %q (%v), want %q", output, err, c.want)
			}
		})
	}
}
