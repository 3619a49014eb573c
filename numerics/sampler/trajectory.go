package sampler

import (
	"math"
	"math/rand/v2"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

const (
	// A quarter turn takes a Gaussian's draw to an independent one. A trajectory is a little longer,
	// since some are refused, and a curved posterior is wider than its Gaussian.
	trajectoryLength = 0.6 * math.Pi
	mostSteps        = 128
	// A trajectory has diverged when its energy is off by lostEnergy, or a coordinate is
	// runaway prior deviations from the anchor. Such a point may be very slow to solve.
	lostEnergy = 1000
	runaway    = 7
	// One that ends with this much energy too much counts as diverged too.
	hopeless = 8
)

// phase holds a point of each chain, with what is known there.
type phase struct {
	z, w, force kernel.Matrix // the force is −∇(cost − ½‖w‖²), by w
	misfits     []float64
}

func newPhase(chains, parameters int) phase {
	matrix := func() kernel.Matrix { return kernel.NewMatrix(chains, parameters) }
	return phase{matrix(), matrix(), matrix(), make([]float64, chains)}
}

// take copies chain j of another phase to chain i.
func (p phase) take(i int, from phase, j int) {
	copy(p.z.Row(i), from.z.Row(j))
	copy(p.w.Row(i), from.w.Row(j))
	copy(p.force.Row(i), from.force.Row(j))
	p.misfits[i] = from.misfits[j]
}

func (p phase) cost(i int) float64 { return (p.misfits[i] + kernel.Dot(p.z.Row(i), p.z.Row(i))) / 2 }

// integrator moves chains along the Hamiltonian ½‖v‖² + cost. The metric's Gaussian
// turns (w, v) about the origin, which is followed exactly; the force kicks v.
type integrator struct {
	objective laplace.Objective
	metric    *metric

	now, next      phase
	velocity, kept kernel.Matrix
	gradients      int
}

// outcome is what a trajectory did to one chain.
type outcome struct {
	chance          float64 // of being accepted
	moved, diverged bool
}

// travel proposes a new point for each chain, and accepts it by Metropolis's rule. Each has
// its own step, so that one that is caught where the cost is steep gets out in time.
func (g *integrator) travel(step float64, rng *rand.Rand) []outcome {
	count := min(int(math.Ceil(trajectoryLength/step-0.05)), mostSteps)
	step = min(step, 1.05*trajectoryLength/float64(count))
	chains := g.now.z.Rows
	outcomes, steps, energies := make([]outcome, chains), make([]float64, chains), make([]float64, chains)
	laplace.FillNormal(rng, g.velocity.Data)
	for i := range chains {
		g.next.take(i, g.now, i)
		steps[i], energies[i] = step*(1.25-0.6*math.Pow(rng.Float64(), 2)), g.energy(i)
	}
	for range count {
		g.leap(steps, energies, outcomes)
	}
	for i := range outcomes {
		o := &outcomes[i]
		if gained := g.energy(i) - energies[i]; !o.diverged {
			o.chance, o.diverged = min(1, math.Exp(-gained)), gained > hopeless
		}
		if o.moved = rng.Float64() < o.chance; o.moved {
			g.now.take(i, g.next, i)
		}
	}
	return outcomes
}

func (g *integrator) energy(i int) float64 {
	return g.next.cost(i) + kernel.Dot(g.velocity.Row(i), g.velocity.Row(i))/2
}

// leap takes one step of each chain that has not diverged: half a kick, the turn, and half a kick.
func (g *integrator) leap(steps, energies []float64, outcomes []outcome) {
	next := g.next
	for i, step := range steps {
		if !outcomes[i].diverged {
			g.kick(i, step/2)
			turn(next.w.Row(i), g.velocity.Row(i), g.kept.Row(0), step)
		}
	}
	g.metric.colour(next.z, next.w)
	for i := range outcomes {
		if o := &outcomes[i]; o.diverged || !isNear(next.z.Row(i), g.metric.anchor) {
			o.diverged = true
			next.take(i, g.now, i)
		}
	}
	failures := g.objective.Evaluate(next.z, next.misfits, next.force)
	g.gradients++
	g.metric.toForces(next.force, next.w)
	for i, step := range steps {
		g.kick(i, step/2)
		outcomes[i].diverged = outcomes[i].diverged || failures[i] != nil || !(g.energy(i)-energies[i] < lostEnergy)
	}
}

func (g *integrator) kick(i int, time float64) {
	kernel.Axpy(float32(time), g.next.force.Row(i), g.velocity.Row(i))
}

// turn rotates (w, v) by an angle.
func turn(w, v, scratch []float32, angle float64) {
	sin, cos := math.Sincos(angle)
	copy(scratch, w)
	kernel.Scale(float32(cos), w)
	kernel.Axpy(float32(sin), v, w)
	kernel.Scale(float32(cos), v)
	kernel.Axpy(float32(-sin), scratch, v)
}

func isNear(z, anchor []float32) bool {
	for i, value := range z {
		if offset := value - anchor[i]; !(-runaway < offset && offset < runaway) {
			return false
		}
	}
	return true
}
