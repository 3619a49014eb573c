//go:build unix

package clustertest

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sboed/sboed/metrics"
)

// job is a run of deploy/slurm.sh.
type job struct {
	slurm
	id, out string
}

func (s slurm) submit(t *testing.T, out string, flags ...string) job {
	t.Helper()
	return s.submitPlan(t, out, flags, must(filepath.Abs(study))(t))
}

// submitPlan takes the flags of sbatch, and then the study and the coordinator's flags.
func (s slurm) submitPlan(t *testing.T, out string, flags []string, plan ...string) job {
	t.Helper()
	s.t = t
	args := append([]string{"sbatch", "--parsable", "--nodes", strconv.Itoa(slurmMachines), "--output", "%j.out", "--error", "%j.log"}, flags...)
	args = append(args, must(filepath.Abs(filepath.Join(deployDir, "slurm.sh")))(t), "plan")
	j := job{s, s.ask(slices.Concat(args, plan, femPlan[2:], []string{"--out", out})...), s.path(out)}
	t.Cleanup(func() { t.Logf("job %s:\n%s", j.id, j.read(".log")) })
	return j
}

func (j job) read(extension string) string {
	text, _ := os.ReadFile(j.path(j.id + extension))
	return string(text)
}

func (j job) ends(state string) {
	j.t.Helper()
	var found string
	j.head.until("the job ends", func() bool {
		time.Sleep(200 * time.Millisecond)
		found = j.ask("squeue", "--noheader", "--states=all", "--format=%T", "--jobs", j.id)
		return !strings.HasSuffix(found, "ING")
	})
	if secrets, _ := filepath.Glob(j.path(".sboed-secret*")); found != state || len(secrets) > 0 {
		j.t.Fatalf("the job is %s, want %s; secrets left: %v", found, state, secrets)
	}
}

func (j job) mustMatchLonePlan() {
	j.t.Helper()
	j.ends("COMPLETED")
	if got, want := findings(j.t, j.read(".out")), findings(j.t, string(must(loneFEMPlan())(j.t))); got != want {
		j.t.Errorf("the job found\n%s\nand one process\n%s", got, want)
	}
}

// pauseInMidRun freezes the nodes once they have worked.
func (j job) pauseInMidRun() {
	j.t.Helper()
	j.head.until("the nodes have joined", func() bool { return strings.Contains(j.read(".log"), "nodes="+strconv.Itoa(slurmMachines)) })
	j.head.until("some work is done", func() bool {
		j.signalNodes(syscall.SIGCONT)
		time.Sleep(100 * time.Millisecond)
		j.signalNodes(syscall.SIGSTOP)
		time.Sleep(time.Second) // for the next status
		text, _ := os.ReadFile(filepath.Join(j.out, metrics.StatusFile))
		status, _ := metrics.ReadStatus(strings.NewReader(string(text)))
		return len(status.Work) > 0
	})
}

func (j job) signalNodes(which syscall.Signal) {
	for _, machine := range j.machines {
		machine.signal(which, "sboed-node")
	}
}

func (j job) logs(pattern string, wanted bool) {
	j.t.Helper()
	if regexp.MustCompile(pattern).MatchString(j.read(".log")) != wanted {
		j.t.Errorf("%q is in the log: %v", pattern, !wanted)
	}
}

func TestSlurm(t *testing.T) {
	if !*withSlurm {
		t.Skip("needs -slurm")
	}
	s := startSlurm(t)
	t.Run("plain", func(t *testing.T) {
		j := s.submit(t, "plain")
		j.mustMatchLonePlan()
		j.logs(`join=10\.78\.0\.1:7946(?s).*nodes=3`, true)
		j.logs("srun:|slurmstepd|slurm.sh:|WARN.*node", false)
	})
	t.Run("one machine", func(t *testing.T) { s.submit(t, "one", "--nodes", "1").mustMatchLonePlan() })
	t.Run("simulator", s.plansWithASimulator)
	t.Run("killed node", func(t *testing.T) {
		j := s.submit(t, "killed")
		j.pauseInMidRun()
		s.machines[1].signal(syscall.SIGKILL, "sboed-node")
		j.signalNodes(syscall.SIGCONT)
		j.mustMatchLonePlan()
		j.logs("task 1: Killed", true)
	})
	t.Run("scancel and a second sbatch", func(t *testing.T) {
		first := s.submit(t, "cancelled")
		first.pauseInMidRun()
		s.ask("scancel", first.id)
		first.ends("CANCELLED")
		before := must(os.Stat(filepath.Join(first.out, "journal", "results.db")))(t).Size()
		s.submit(t, "cancelled", "--nodes", "2", "--exclude", "n1").mustMatchLonePlan()
		if before < 200 {
			t.Errorf("the first job left a journal of %d bytes", before)
		}
	})
	t.Run("nodes that fail", func(t *testing.T) {
		j := s.submit(t, "failed", "--export", "ALL,SBOED_NODE_FLAGS=--workers 0")
		j.ends("FAILED")
		j.logs("no node is left", true)
	})
	t.Run("lost machine", func(t *testing.T) {
		j := s.submit(t, "lost")
		j.pauseInMidRun()
		s.machines[2].signal(syscall.SIGKILL, "")
		s.head.until("Slurm has given it up", func() bool {
			time.Sleep(time.Second)
			return s.ask("sinfo", "--noheader", "--states=down", "--format=%N") == "n3"
		})
		j.signalNodes(syscall.SIGCONT)
		j.mustMatchLonePlan()
	})
}
