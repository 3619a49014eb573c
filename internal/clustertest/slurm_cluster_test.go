//go:build unix

package clustertest

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/sboed/sboed/cluster"
)

var withSlurm = flag.Bool("slurm", false, "run deploy/slurm.sh under Slurm, which takes root and Debian's slurm-wlm and munge")

const slurmMachines = 3

// Slurm's names for the machines resolve nowhere. Each one's host name is
// 127.0.1.1 to itself, as on Debian.
const slurmConfiguration = `ClusterName=sboed
SlurmctldHost=host1(10.78.0.1)
SlurmUser=root
AuthInfo=socket=DIR/munge.socket
StateSaveLocation=DIR/state
SlurmdSpoolDir=DIR/spool-%n
SlurmctldPidFile=DIR/slurmctld.pid
SlurmdPidFile=DIR/slurmd-%n.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/affinity
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
DefMemPerCPU=10
SlurmdParameters=config_overrides
SlurmdTimeout=15
ReturnToService=2
NodeName=n[1-3] NodeHostname=host[1-3] NodeAddr=10.78.0.[1-3] CPUs=2 RealMemory=1000
PartitionName=all Nodes=ALL Default=YES
`

// slurm is a Slurm cluster whose machines are namespaces, joined only to each other.
type slurm struct {
	t        *testing.T
	dir      string
	machines []namespace
	head     process // slurmctld
}

func startSlurm(t *testing.T) slurm {
	t.Helper()
	s := slurm{t: t, dir: must(os.MkdirTemp("", "slurm"))(t)} // a short path, for its sockets
	t.Cleanup(func() { _ = os.RemoveAll(s.dir) })
	s.connect()
	built := must(programs())(t)
	for name, target := range map[string]string{"sboed-coordinator": built.Coordinator, "sboed-node": built.Node} {
		if err := os.Symlink(target, s.path(name)); err != nil {
			t.Fatal(err)
		}
	}
	writeFile(t, s.path("slurm.conf"), []byte(strings.ReplaceAll(slurmConfiguration, "DIR", s.dir)))
	writeFile(t, s.path("cgroup.conf"), []byte("CgroupPlugin=cgroup/v1\n")) // the other asks systemd; neither is used
	munge := s.machines[0].start(s.on(0, "munged", "--foreground", "--force", "--socket", s.path("munge.socket"), "--pid-file", s.path("munge.pid"),
		"--seed-file", s.path("munge.seed"), "--key-file", writeFile(t, s.path("munge.key"), cluster.GenerateSecret())))
	munge.until("munge listens", func() bool { return exists(s.path("munge.socket")) })
	s.head = s.machines[0].start(s.on(0, "slurmctld", "-D"))
	for i, machine := range s.machines {
		machine.start(s.on(i, "slurmd", "-D", "-N", fmt.Sprint("n", i+1)))
	}
	s.head.until("the machines are idle", func() bool {
		return s.ask("sinfo", "--noheader", "--states=idle", "--responding", "--format=%D") == strconv.Itoa(slurmMachines)
	})
	return s
}

func (s *slurm) connect() {
	hub := newNamespace(s.t, "hub")
	hub.ip("link add hub up type bridge")
	for i := 1; i <= slurmMachines; i++ {
		machine := newNamespace(s.t, fmt.Sprint("host", i))
		s.t.Cleanup(func() { machine.signal(syscall.SIGKILL, "") })
		hub.ip(fmt.Sprintf("link add port%d up master hub type veth peer name wire netns %s", i, machine.name))
		machine.ip(fmt.Sprintf("address add 10.78.0.%d/24 dev wire", i))
		machine.ip("link set wire up")
		s.machines = append(s.machines, machine)
		writeFile(s.t, s.path(fmt.Sprint("host", i)), fmt.Appendf(nil, "127.0.0.1 localhost\n127.0.1.1 host%d\n", i))
	}
}

func (s slurm) path(name string) string { return filepath.Join(s.dir, name) }

// on makes a command for machine i, with that machine's name and hosts file.
func (s slurm) on(i int, args ...string) *exec.Cmd {
	const pose = `hostname "$0" && mount --bind "$0" /etc/hosts && exec "$@"`
	command := exec.Command("unshare", append([]string{"--uts", "sh", "-c", pose, fmt.Sprint("host", i+1)}, args...)...)
	command.Dir, command.Env = s.dir, append(os.Environ(), "SLURM_CONF="+s.path("slurm.conf"), "PATH="+s.dir+":"+os.Getenv("PATH"))
	return command
}

// ask returns the output of one of Slurm's commands.
func (s slurm) ask(args ...string) string {
	output, _ := s.machines[0].enter(s.on(0, args...)).Output()
	return strings.TrimSpace(string(output))
}

// signal reaches the namespace's processes of one program, or all if it is "".
func (n namespace) signal(which syscall.Signal, program string) {
	pids, _ := exec.Command("ip", "netns", "pids", n.name).Output()
	for pid := range strings.FieldsSeq(string(pids)) {
		name, _ := os.ReadFile(filepath.Join("/proc", pid, "comm"))
		if number, err := strconv.Atoi(pid); err == nil && strings.HasPrefix(string(name), program) {
			_ = syscall.Kill(number, which)
		}
	}
}
