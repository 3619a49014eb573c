package command

import (
	"fmt"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/memory"
	"github.com/sboed/sboed/numerics/design"
)

// memoryNeeded estimates the bytes that the process and each of its workers hold.
func (r *Request) memoryNeeded() (shared, perWorker float64) {
	const float32Bytes = 4
	s, dims, own := r.Study, r.definition.Dims, r.definition.Memory
	if r.Command == "simulate" {
		return own.Shared + own.PerSolver, 0
	}
	days, outputs := float64(dims.Days), float64(dims.Outputs)
	shared = own.Shared
	if r.Options.Estimator == design.Nested {
		const copies = 6 // of the first draws: scans add more, and pricing lays them out again
		shared += float32Bytes * copies * float64(r.Options.InnerSamples) * days * outputs
	}
	if r.Backend == experiment.LANO && r.givenModel == nil && !r.choosesBackend() && !r.takesOwnSurrogate() {
		o := r.training
		examples := float64(o.Samples)*float64(o.Directions+1) + float64(o.TestSamples*o.InputRank)
		shared += float32Bytes * (examples*days*float64(o.OutputRank) + 4*outputs*float64(o.InputRank+o.OutputRank))
	}
	return shared, r.definition.WorkerBytes(s.Rank)
}

// sparedDays counts those that need no derivatives, after some fitted scans.
func (r *Request) sparedDays() int {
	last := r.position(r.lastFitted().Day)
	if r.Backend == experiment.LANO {
		return 0 // training takes them all
	} else if !r.Plans {
		last = len(r.days) - 1
	}
	return max(last+1-len(r.fitted), 0)
}

// checkMemory refuses a study that cannot fit, and has the garbage collector
// work harder before one that fits narrowly runs out.
func (r *Request) checkMemory() error {
	shared, perWorker := r.memoryNeeded()
	needed, available := shared+float64(r.Workers)*perWorker, memory.Available()
	if needed <= available {
		memory.Expect(needed)
		return nil
	}
	remedy := "use a coarser mesh, longer time steps or fewer training samples"
	if fitting := int((available - shared) / perWorker); perWorker > 0 && fitting >= 1 {
		remedy = fmt.Sprintf("--workers %d would fit", fitting)
	}
	return fault.Inputf("%s: the study needs about %s with %d workers, and %s are available: %s",
		r.Study.Path, memory.Text(needed), r.Workers, memory.Text(available), remedy)
}
