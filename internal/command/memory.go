package command

import (
	"fmt"
	"runtime/debug"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/pbnjay/memory"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/fault"
)

const gibibyte = 1 << 30

// availableMemory returns the container's limit or the machine's memory, or the
// lower limit that GOMEMLIMIT sets.
func availableMemory() float64 {
	available := float64(debug.SetMemoryLimit(-1))
	container, _ := memlimit.FromCgroup()
	for _, limit := range []uint64{container, memory.TotalMemory()} {
		if limit > 0 {
			available = min(available, float64(limit))
		}
	}
	return available
}

// memoryNeeded estimates the bytes that the process and each of its workers hold.
func (r *Request) memoryNeeded() (shared, perWorker float64) {
	const float32Bytes = 4
	s, dims, own := r.Study, r.definition.Dims, r.definition.Memory
	if r.Command == "simulate" {
		return own.Shared + own.PerSolver, 0
	}
	days, outputs := float64(dims.Days), float64(dims.Outputs)
	shared = own.Shared
	if r.Backend == experiment.LANO && r.givenModel == nil {
		o := s.LANO
		examples := float64(o.Samples)*float64(o.Directions+1) + float64(o.TestSamples*o.InputRank)
		shared += float32Bytes * (examples*days*float64(o.OutputRank) + 4*outputs*float64(o.InputRank+o.OutputRank))
	}
	return shared, own.PerSolver + float32Bytes*outputs*float64(s.Rank+10)*(days+5)
}

// checkMemory refuses a study that cannot fit, and has the garbage collector
// work harder before one that fits narrowly runs out.
func (r *Request) checkMemory() error {
	shared, perWorker := r.memoryNeeded()
	needed, available := shared+float64(r.Workers)*perWorker, availableMemory()
	if needed <= available {
		debug.SetMemoryLimit(int64(max(needed, 0.8*available)))
		return nil
	}
	remedy := "use a coarser mesh, longer time steps or fewer training samples"
	if fitting := int((available - shared) / perWorker); perWorker > 0 && fitting >= 1 {
		remedy = fmt.Sprintf("--workers %d would fit", fitting)
	}
	return fault.Inputf("%s: the study needs about %.2f GiB with %d workers, and %.2f GiB are available: %s",
		r.Study.Path, needed/gibibyte, r.Workers, available/gibibyte, remedy)
}
