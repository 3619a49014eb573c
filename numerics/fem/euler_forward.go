package fem

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// ErrStiff is wrapped by the error of a forward solve whose time step did not
// converge. That takes Δt·eᵐ of about 1 or more, where backward Euler no longer
// follows a growing tumour, whatever solves its equations.
var ErrStiff = errors.New("a time step did not converge")

// ErrUndershoot is wrapped, beside ErrStiff, when the cause was a state that
// fell below zero at a front which the mesh does not resolve.
var ErrUndershoot = errors.New("the state fell below zero at a front that the mesh does not resolve")

const (
	// stepTolerance is the relative error that one step may leave in the state.
	stepTolerance = 3e-7
	// roundingChange bounds the relative change that rounding alone can cause.
	roundingChange = 1e-4
	// maxSweeps serves a contraction of 0.95.
	maxSweeps = 300
)

// march solves the first steps time steps for the first points lanes of s.rate.
// A lane that fails stops growing, so that it costs the others nothing.
func (s *eulerSolver) march(points, steps int) []error {
	s.steps, s.sharedPoint = steps, laplace.EachPoint
	for len(s.states) <= steps {
		s.states, s.sweeps = append(s.states, s.newField()), append(s.sweeps, 0)
	}
	var failures []error
	rates := s.rateRanges()
	for step := 1; step <= steps; step++ {
		guessError, stuck := s.forwardStep(step, rates[:points])
		for lane, isStuck := range stuck[:points] {
			if !isStuck {
				continue
			}
			if failures == nil {
				failures = make([]error, points)
			}
			failures[lane] = s.cause(lane, step, rates[lane].largest)
			rates[lane] = rateRange{}
			s.stopLane(lane, step)
		}
		s.sweeps[step] = linearSweeps(step, rates[:points], guessError)
	}
	return failures
}

// cause says why a lane's step did not converge. A sweep contracts by
// Δt·eᵐ·|1 − 2u|, so either the step was too long or u had left its range, and
// logistic growth drives a negative u to −∞ at any step.
func (s *eulerSolver) cause(lane, step int, largestRate float64) error {
	const contracting = 0.9
	time, lowest := float64(step)*s.problem.Step, slices.Min(laneOf(s.states[step-1], lane, s.nodes()))
	if largestRate < contracting && lowest < 0 {
		return fmt.Errorf("%w at time %.6g: %w, and has grown to %.3g; a shorter step will not help, but a finer mesh or the split scheme will",
			ErrStiff, time, ErrUndershoot, lowest)
	}
	return fmt.Errorf("%w: at time %.6g, with step × growth rate up to %.3g; shorten the time step, or use the split scheme", ErrStiff, time, largestRate)
}

// forwardStep solves u = P(previous + rate·u(1−u)), with P = (M + ΔtK)⁻¹M, by
// iterating from a parabola through the last three states. A sweep shrinks the
// error by about the lane's largest rate. It returns the largest relative error
// of a first guess, and the lanes that did not converge.
func (s *eulerSolver) forwardStep(step int, rates []rateRange) (guessError float64, stuck [kernel.Lanes]bool) {
	before := func(back int) kernel.Field { return s.states[max(step-back, 0)] }
	kernel.Extrapolate(s.states[step], before(1), before(2), before(3))
	var lastChange [kernel.Lanes]float64
	var settled [kernel.Lanes]bool
	for sweep, open := 0, len(rates); open > 0; sweep++ {
		kernel.Grow(s.scratch, before(1), s.rate, s.states[step])
		s.diffuse(s.x, s.scratch)
		s.x, s.states[step] = s.states[step], s.x
		difference, size := kernel.SquaredNorms(s.states[step], s.x)
		for lane, rate := range rates {
			if settled[lane] {
				continue
			}
			change := math.Sqrt(float64(difference[lane]) / max(float64(size[lane]), math.SmallestNonzeroFloat64))
			converged := change*min(rate.largest, 1) <= stepTolerance || sweep > 0 && lastChange[lane] <= change && change < roundingChange
			stuck[lane] = !converged && (!finite(change) || sweep == maxSweeps)
			if sweep == 0 && finite(change) {
				guessError = max(guessError, change)
			}
			if lastChange[lane] = change; converged || stuck[lane] {
				settled[lane] = true
				open--
			}
		}
	}
	return guessError, stuck
}

// diffuse sets dst = P·src.
func (s *eulerSolver) diffuse(dst, src kernel.Field) {
	s.consistent.massSweep.Apply(dst, src)
	s.implicit.Apply(dst)
}

// rateRange describes Δt·eᵐ over the nodes of one lane.
type rateRange struct{ mean, largest float64 }

func (s *eulerSolver) rateRanges() (ranges [kernel.Lanes]rateRange) {
	for node := range s.nodes() {
		for lane, rate := range s.rate.Node(node) {
			r := &ranges[lane]
			if r.mean += float64(rate); float64(rate) > r.largest {
				r.largest = float64(rate)
			}
		}
	}
	for lane := range ranges {
		ranges[lane].mean /= float64(s.nodes())
	}
	return ranges
}

// stopLane zeroes a lane's rate and the states that later steps start from.
func (s *eulerSolver) stopLane(lane, step int) {
	for node := range s.rate.Nodes() {
		s.rate.Node(node)[lane] = 0
		for _, state := range s.states[max(step-2, 1) : step+1] {
			state.Node(node)[lane] = 0
		}
	}
}
