// Package memory tells how much memory the process may use.
package memory

import (
	"fmt"
	"os"
	"runtime/debug"
	"strconv"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
	machine "github.com/pbnjay/memory"
)

const (
	mebibyte = 1 << 20
	gibibyte = 1 << 30
)

// Available returns the least of these, in bytes: the machine's memory, the
// container's limit, the Slurm job's share and GOMEMLIMIT.
func Available() float64 { return available() }

var available = sync.OnceValue(func() float64 {
	least := float64(debug.SetMemoryLimit(-1))
	container, _ := memlimit.FromCgroup()
	for _, limit := range []uint64{container, machine.TotalMemory(), slurmShare(os.Getenv)} {
		if limit > 0 {
			least = min(least, float64(limit))
		}
	}
	return least
})

// slurmShare is 0 outside a job. Slurm can enforce it by polling, with no cgroup.
func slurmShare(environment func(string) string) uint64 {
	number := func(name string) uint64 {
		value, _ := strconv.ParseUint(environment(name), 10, 32)
		return value
	}
	if perNode := number("SLURM_MEM_PER_NODE"); perNode > 0 {
		return perNode * mebibyte
	}
	return number("SLURM_MEM_PER_CPU") * number("SLURM_CPUS_ON_NODE") * mebibyte
}

// Expect has the garbage collector work harder before a process that needs so
// many bytes, and fits narrowly, runs out. A large heap is mostly arrays of
// numbers, which cost little to collect, so it may not double with garbage.
func Expect(needed float64) {
	const garbagePercent = 15
	debug.SetMemoryLimit(int64(max(needed, 0.8*Available())))
	if needed > gibibyte && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(garbagePercent)
	}
}

// Text writes a number of bytes for people.
func Text(bytes float64) string {
	if bytes < gibibyte {
		return fmt.Sprintf("%.0f MiB", bytes/mebibyte)
	}
	return fmt.Sprintf("%.2f GiB", bytes/gibibyte)
}
