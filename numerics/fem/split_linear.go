package fem

import "github.com/sboed/sboed/numerics/kernel"

// tangentMove takes the change s.u of the state through a move, whose frames
// come first in frames.
func (s *splitSolver) tangentMove(at *points, i int, frames [][]float32) {
	mv, setting := &s.moves[i], &at.settings[i]
	if mv.event != nil {
		mv.event.tangent(s, at, frames[0])
		return
	}
	if mv.diffuses {
		s.diffuse(s.u, s.u, &setting.diffusion)
		for group, entry := range s.groupEntries[:s.varyingGroups] {
			var change kernel.PerLane
			for lane := range change {
				change[lane] = float32(s.change[entry][lane] + s.change.sum(mv.drift, lane))
			}
			kernel.Mix(s.u, s.ones, whole, s.u, change, frames[group])
		}
		return
	}
	shift, capacity := &s.change[s.tail.entry(GrowthShift, 0)], &s.change[s.tail.entry(Capacity, 0)]
	var change kernel.Logistic
	for lane := range kernel.Lanes {
		change.Time[lane], change.Crowding[lane] = float32(shift[lane]+s.change.sum(mv.drift, lane)), float32(-capacity[lane])
		for _, k := range mv.kills {
			change.Survival[lane] -= float32(k.weight * at.factors[k.entry][lane] * s.change[k.entry][lane])
		}
	}
	if r := (kernel.Reaction{Rate: at.rate, U: frames[0]}); mv.parts != nil {
		s.tangentDosed(at, i, r, &change)
	} else {
		setting.growth.Tangent(r, s.u, s.dm, &change)
	}
}

// adjointMove is the transpose of tangentMove.
func (s *splitSolver) adjointMove(at *points, i int, frames [][]float32) {
	mv, setting := &s.moves[i], &at.settings[i]
	if mv.event != nil {
		mv.event.adjoint(s, at, frames[0])
		return
	}
	if mv.diffuses {
		s.adjointDiffusion(at, &setting.diffusion, frames)
		for group, changes := range s.inLogD {
			for lane, change := range changes {
				s.change[s.groupEntries[group]][lane] += change
				s.change.add(mv.drift, lane, change)
			}
		}
		return
	}
	shift, capacity := &s.change[s.tail.entry(GrowthShift, 0)], &s.change[s.tail.entry(Capacity, 0)]
	var change kernel.Logistic
	if r := (kernel.Reaction{Rate: at.rate, U: frames[0]}); mv.parts != nil {
		change = s.adjointDosed(at, i, r)
	} else {
		change = setting.growth.Adjoint(r, s.u, s.dm, s.mass)
	}
	for lane := range kernel.Lanes {
		shift[lane] += float64(change.Time[lane])
		s.change.add(mv.drift, lane, float64(change.Time[lane]))
		capacity[lane] -= float64(change.Crowding[lane])
		for _, k := range mv.kills {
			s.change[k.entry][lane] -= k.weight * at.factors[k.entry][lane] * float64(change.Survival[lane])
		}
	}
}

// adjointDiffusion takes s.u back through a step, and sets s.inLogD.
func (s *splitSolver) adjointDiffusion(at *points, step *diffusion, frames [][]float32) {
	if at == s.each && s.varyingGroups > 0 {
		s.diffuseBack(s.inLogD, s.u, frames[0], step)
		return
	}
	for group := range s.inLogD {
		for lane, change := range kernel.WeightedDots(s.mass, s.u, frames[group]) {
			s.inLogD[group][lane] = float64(change)
		}
	}
	s.diffuseTransposed(s.u, step)
}
