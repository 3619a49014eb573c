package pool

import (
	"context"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// Value is what some further scans teach about one sample, which is a draw of the belief.
//
// Lower is the belief's Gain plus the entropy that it loses, with the sample among the
// draws. Its mean is at most the expected gain, and it cannot add more than the logarithm
// of their number. Upper leaves the sample out of the evidence, so its mean is at least
// the expected gain (Foster et al. 2020).
type Value struct {
	Lower, Upper float64
	Variance     float64 // of the Target, after the scans
	Effective    float64 // how many draws count then
}

// Price calls record, never concurrently, with the value of each design on each sample
// from first up to end. A design lists the scans to come, without values. It solves nothing.
func (b *Belief) Price(ctx context.Context, designs []laplace.Data, target Target, first, end int, record func(sample int, values []Value)) error {
	shared := b.newPricing(designs, target)
	var group sync.WaitGroup
	var recording sync.Mutex
	var taken atomic.Int64
	for range min(runtime.GOMAXPROCS(0), end-first) {
		group.Go(func() {
			p, values := shared.newPricer(), make([]Value, len(designs))
			for sample := first + int(taken.Add(1)) - 1; sample < end && ctx.Err() == nil; sample = first + int(taken.Add(1)) - 1 {
				p.begin(sample)
				for i := range values {
					values[i] = p.price(i)
				}
				recording.Lock()
				record(sample, values)
				recording.Unlock()
			}
		})
	}
	group.Wait()
	return ctx.Err()
}

// pricing is what all samples share. Its vectors have a value for each draw, and are
// padded with draws of no weight.
type pricing struct {
	*Belief
	questionnaire
	ones, logWeights []float32
	surprises        []float32 // log density − its mean − log weight
	targetOf         func(draw) []float64
	targets          [][]float64 // by draw
}

func (b *Belief) newPricing(designs []laplace.Data, target Target) *pricing {
	size := (len(b.members) + kernel.Lanes - 1) / kernel.Lanes * kernel.Lanes
	p := &pricing{
		Belief: b, ones: slices.Repeat([]float32{1}, size), logWeights: slices.Repeat([]float32{-largestMisfit}, size),
		surprises: kernel.Aligned(size), targetOf: b.cloud.coordinatesOf(target),
	}
	for i, m := range b.members {
		logWeight := math.Log(b.Weights[i])
		p.logWeights[i], p.surprises[i] = float32(logWeight), float32(b.logDensity(m)-b.meanLog-logWeight)
		p.targets = append(p.targets, p.targetOf(m.draw))
	}
	p.questionnaire = b.questionnaireOf(designs, p.ones)
	return p
}

// pricer is the workspace of one goroutine.
type pricer struct {
	*pricing
	sample, own int
	measured    map[visit][]float32
	kept        [][]float32 // the misfits of each reading that several designs have
	fresh       []bool      // which of those are the sample's
	offsets     [][]float32 // of each coordinate of the target from the sample's, and last their sum of squares

	base, logs, weights, scratch []float32
}

func (shared *pricing) newPricer() *pricer {
	p := &pricer{pricing: shared, measured: map[visit][]float32{}, kept: make([][]float32, len(shared.readings)), fresh: make([]bool, len(shared.readings))}
	p.base, p.logs, p.weights, p.scratch = p.vector(), p.vector(), p.vector(), p.vector()
	for i := 0; len(p.targets[0]) > 0 && i <= len(p.targets[0]); i++ {
		p.offsets = append(p.offsets, p.vector())
	}
	return p
}

func (p *pricer) vector() []float32 { return kernel.Aligned(len(p.ones)) }

func (p *pricer) begin(sample int) {
	p.sample, p.own = sample, p.pick(sample)
	clear(p.measured)
	clear(p.fresh)
	copy(p.base, p.logWeights)
	for _, r := range p.common {
		kernel.Axpy(-0.5, p.misfits(r, p.weights), p.base)
	}
	for i := 0; i < len(p.targets) && p.offsets != nil; i++ {
		squares := 0.0
		for k, x := range p.targets[i] {
			offset := x - p.targets[p.own][k]
			p.offsets[k][i], squares = float32(offset), squares+offset*offset
		}
		p.offsets[len(p.offsets)-1][i] = float32(squares)
	}
}

func (p *pricer) valuesOn(v visit) []float32 {
	if p.measured[v] == nil {
		p.measured[v] = p.measure(p.sample, p.members[p.own].draw, v)
	}
	return p.measured[v]
}

// misfits computes those of a reading.
func (p *pricer) misfits(r int, into []float32) []float32 {
	clear(into)
	for _, column := range p.readings[r].columns {
		column(p.valuesOn(p.readings[r].visit), into, p.scratch)
	}
	return into
}

// weigh sets logs to the logarithm of each draw's weight after a design, over the sample's.
func (p *pricer) weigh(design int) {
	copy(p.logs, p.base)
	for _, r := range p.designs[design] {
		if p.readings[r].uses == 1 {
			kernel.Axpy(-0.5, p.misfits(r, p.weights), p.logs)
			continue
		}
		if p.kept[r] == nil {
			p.kept[r] = p.vector()
		}
		if !p.fresh[r] {
			p.misfits(r, p.kept[r])
		}
		p.fresh[r] = true
		kernel.Axpy(-0.5, p.kept[r], p.logs)
	}
	kernel.Axpy(-p.logs[p.own], p.ones, p.logs)
}

// price takes the loss of entropy as Σ v·(log v + surprise), for the new weights v. Its
// mean is that of log(v/w) at the sample, but it varies far less.
func (p *pricer) price(design int) Value {
	p.weigh(design)
	copy(p.weights, p.logs)
	kernel.Exp(p.weights)
	p.weights[p.own] = 0 // its 1 would swallow the others' sum
	others := kernel.Dot(p.weights, p.ones)
	p.weights[p.own] = 1
	total := others + 1
	lower := p.Gain + (kernel.Dot(p.weights, p.logs)+kernel.Dot(p.weights, p.surprises))/total - math.Log(total)
	if len(p.common)+len(p.designs[design]) == 0 {
		lower = p.Gain // without the rounding
	}
	v := Value{Lower: lower, Upper: lower + math.Log(total/others*(1-p.Weights[p.own])), Effective: total * total / kernel.Dot(p.weights, p.weights)}
	for k, offsets := range p.offsets {
		if mean := kernel.Dot(p.weights, offsets) / total; k+1 < len(p.offsets) {
			v.Variance -= mean * mean
		} else {
			v.Variance += mean
		}
	}
	return v
}
