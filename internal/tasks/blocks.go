package tasks

import (
	"slices"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/tasks/wire"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
)

// block is the designs that one task scores.
type block struct {
	first   int
	designs []design.Design
	// encoded is an Order of these alone, which the tasks of every sample repeat.
	encoded []byte
}

func cutBlocks(designs []design.Design, size int) (blocks []block) {
	for some := range slices.Chunk(designs, size) {
		blocks = append(blocks, block{len(blocks) * size, some, marshal(&wire.Order{Designs: each.Map(some, encodeDesign)})})
	}
	return blocks
}

// deliver records the block's scores on a sample.
func (b block) deliver(payload []byte, sample int, record func(design, sample int, score design.Score)) error {
	count, err := visitScores(payload, func(j int, score design.Score) {
		if j < len(b.designs) {
			record(b.first+j, sample, score)
		}
	})
	if err == nil && count != len(b.designs) {
		return errScoreCount
	}
	return err
}

// blockSize returns how many designs a task takes: enough to fill the lanes and
// to repay the sample's sketch, and few enough for a task to last seconds. It
// must not depend on the workers, or the journal's keys would.
func (d *Dispatcher) blockSize(estimator design.Estimator) int {
	switch {
	case estimator == design.Linear:
		return 8192
	case d.Surrogate != nil:
		return 256
	default:
		return 2 * kernel.Lanes
	}
}

// grain returns the fewest designs that are worth a task. They fill whole
// batches, since the designs of a batch can affect each other's last digits.
func (d *Dispatcher) grain(estimator design.Estimator) int {
	if estimator == design.Linear {
		return 1024
	}
	return d.Dims().Batch
}

// parts cuts a block at multiples of grain, in a stage that has so many scans.
func (b block) parts(most, grain, scans int) []block {
	// A design that adds no scan takes no place in a batch, and so shifts those after it.
	if slices.ContainsFunc(b.designs[:len(b.designs)-1], func(d design.Design) bool { return len(d.Days) == scans }) {
		return nil
	}
	grains := (len(b.designs) + grain - 1) / grain
	return cutBlocks(b.designs, grain*((grains+most-1)/most))
}
