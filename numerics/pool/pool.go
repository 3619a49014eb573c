// Package pool finds posteriors and gains for a model of few unknowns, and assumes no
// Gaussian. One solve gives a draw's outputs on every day, so a pool of weighted draws
// prices every design by arithmetic alone.
//
// Scans move the pool by tempered sequential Monte Carlo. Each move adds draws from a
// mixture that is fitted to the pool, and no solve is thrown away: a draw is weighed
// against the sum of all the densities that were drawn from (Cornuet et al. 2012).
package pool

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// The random streams of this package, far from small numbers that others use.
const (
	priorStream uint64 = 0x9001d0 + iota
	moveStream
	pickStream
	noiseStream
	proposalStream
)

// Source does the solves of a Pool: in this process, or anywhere else.
type Source interface {
	// Model gives the sizes, the likelihood and the measure of variance. It is never solved.
	Model() laplace.Model
	// Outcomes is [laplace.Inverter.Outcomes].
	Outcomes(ctx context.Context, points kernel.Matrix) ([]laplace.Outcome, error)
	// Modes is [laplace.Inverter.Modes] for each search.
	Modes(ctx context.Context, searches []Search) ([][]*laplace.Posterior, error)
}

// Search asks for the modes of the posterior for some data.
type Search struct {
	Data   laplace.Data
	Starts kernel.Matrix
}

// Pool holds the draws of one model. Its results depend on their arguments alone, and
// it is safe for concurrent use.
type Pool struct {
	source     Source
	dims       laplace.Dims
	likelihood laplace.Likelihood
	size       int
	seed       uint64

	mutex   sync.Mutex
	prior   *cloud
	clouds  recent[*cloud]
	beliefs recent[*Belief]
}

// New returns a pool that begins with size draws from the prior. It solves nothing yet.
func New(source Source, size int, seed uint64) *Pool {
	model := source.Model()
	return &Pool{source: source, dims: model.Dims(), likelihood: laplace.LikelihoodOf(model), size: size, seed: seed}
}

// Given returns the posterior after scans. It adds draws until so many count, or
// until its budget is spent, which Belief.Effective then shows.
func (p *Pool) Given(ctx context.Context, scans laplace.Data, effective int) (*Belief, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.beliefs.get(scans, effective, func() (*Belief, error) {
		d := p.dims.Parameters
		c, err := p.after(ctx, scans, max(64+8*d+d*d, effective/8))
		if err == nil && len(scans) > 0 {
			c, err = p.fill(ctx, c, effective)
		}
		if err != nil {
			return nil, err
		}
		return p.newBelief(c), nil
	})
}

// after takes in one scan at a time, so that a later stage repeats the solves of an
// earlier one. At least so many draws count after each.
func (p *Pool) after(ctx context.Context, scans laplace.Data, least int) (*cloud, error) {
	if len(scans) == 0 {
		return p.drawPrior(ctx)
	}
	return p.clouds.get(scans, least, func() (*cloud, error) {
		c, err := p.after(ctx, scans[:len(scans)-1], least)
		if err != nil {
			return nil, err
		}
		return p.temper(ctx, c.given(scans), least)
	})
}

func (p *Pool) drawPrior(ctx context.Context) (*cloud, error) {
	if p.prior != nil {
		return p.prior, nil
	}
	points := kernel.NewMatrix(p.size, p.dims.Parameters)
	laplace.FillEvenly(laplace.NewStream(p.seed, priorStream), points)
	outcomes, err := p.source.Outcomes(ctx, points)
	if err != nil {
		return nil, err
	}
	c := &cloud{Pool: p}
	if c.add(points, outcomes); 2*c.failed > p.size {
		return nil, fmt.Errorf("%d of %d draws from the prior could not be solved: %w", c.failed, p.size, c.failure)
	}
	c.solvable, p.prior = 1-float64(c.failed)/float64(p.size), c
	return c, nil
}

// recent remembers what was last computed for some scans and a count of draws.
type recent[Value any] []entry[Value]

type entry[Value any] struct {
	scans laplace.Data
	count int
	value Value
}

func (r *recent[Value]) get(scans laplace.Data, count int, compute func() (Value, error)) (value Value, err error) {
	const kept = 4
	same := func(a, b laplace.Observation) bool {
		return a.Day == b.Day && slices.Equal(a.Outputs, b.Outputs) && slices.Equal(a.Values, b.Values)
	}
	if i := slices.IndexFunc(*r, func(e entry[Value]) bool { return e.count == count && slices.EqualFunc(e.scans, scans, same) }); i >= 0 {
		value = (*r)[i].value
		*r = slices.Delete(*r, i, i+1)
	} else if value, err = compute(); err != nil {
		return value, err
	}
	*r = append(recent[Value]{{slices.Clone(scans), count, value}}, (*r)[:min(len(*r), kept-1)]...)
	return value, nil
}

func convert[To, From float32 | float64](dst []To, src []From) {
	for i, value := range src {
		dst[i] = To(value)
	}
}
