package fem

import (
	"math"
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
)

// Growth with kills between its parts takes u to S·u / (e⁻ʳᵀ + B·u/θ), where S
// survives all kills, and
//
//	B = Σ (what survives the kills before a part)·(exp(−r·time after it) − exp(−r·time from its start)).
//
// Each exponential is interpolated from those of 0, T/4, …, T, so that any number
// of doses takes one pass of a kernel.DosedLogistic.

// mostJoinedGrowth bounds rT at a fast rate. B is then within 3·10⁻⁵·(rT)⁵ times the share killed.
const mostJoinedGrowth = 1

// part is growth and then a kill, within a move that has several.
type part struct {
	kills  []term
	shares [4]float64 // that it adds to each term of crowding
}

// joinGrowth makes one move of successive growths, unless their clocks differ.
func (s *split) joinGrowth(moves []move) (joined []move) {
	longest := mostJoinedGrowth / s.problem.fastRate()
	isPlain := func(mv *move) bool { return !mv.diffuses && mv.event == nil && mv.drift == nil }
	for first, end := 0, 0; first < len(moves); first = end {
		mv := moves[first]
		for end = first + 1; end < len(moves) && isPlain(&mv) && isPlain(&moves[end]) && mv.day < 0 && moves[end].to-mv.from <= longest && moves[end].to > mv.to; end++ {
			mv.to, mv.day, mv.kills = moves[end].to, moves[end].day, slices.Concat(mv.kills, moves[end].kills)
		}
		for _, own := range moves[first:end] {
			if end > first+1 {
				mv.parts = append(mv.parts, part{own.kills, mv.sharesBetween(own.from, own.to)})
			}
		}
		joined = append(joined, mv)
	}
	return joined
}

// sharesBetween returns the terms of a part of the move.
func (mv *move) sharesBetween(from, to float64) (shares [4]float64) {
	// lagrange is the weight of yʲ in exp(−r·the time that is left).
	lagrange := func(j int, time float64) float64 {
		quarters, weight := 4*(mv.to-time)/(mv.to-mv.from), 1.0
		for i := range 5 {
			if i != j {
				weight *= (quarters - float64(i)) / float64(j-i)
			}
		}
		return weight
	}
	sum := 0.0 // which divides by 1 − y
	for j := range shares {
		sum += lagrange(j, to) - lagrange(j, from)
		shares[j] = sum
	}
	return shares
}

// eachPart visits what each part of a move adds to the terms of crowding.
func (p *points) eachPart(mv *move, lane int, visit func(kills []term, terms [4]float64)) {
	crowding := 1 / p.capacity(lane)
	for _, part := range mv.parts {
		terms := part.shares
		for j := range terms {
			terms[j] *= crowding
		}
		visit(part.kills, terms)
		crowding *= math.Exp(-p.factors.sum(part.kills, lane))
	}
}

// setDosed prepares one lane of a move with parts, from the growth that ignores them.
func (p *points) setDosed(mv *move, s *setting, lane int) {
	var sums [4]float64
	p.eachPart(mv, lane, func(_ []term, terms [4]float64) {
		for j, term := range terms {
			sums[j] += term
		}
	})
	s.dosed.Time[lane], s.dosed.Survival[lane] = s.growth.Time[lane], s.growth.Survival[lane]
	s.dosed.LeastCrowding[lane] = s.growth.Survival[lane] * s.growth.Crowding[lane]
	for j, sum := range sums {
		s.dosed.Crowding[j][lane] = float32(sum)
	}
}

// tangentDosed takes s.u through a move with parts, given the change of its growth without them.
func (s *splitSolver) tangentDosed(at *points, i int, r kernel.Reaction, plain *kernel.Logistic) {
	change := kernel.DosedLogistic{Time: plain.Time, Survival: plain.Survival}
	for lane := range kernel.Lanes {
		inLog := float64(plain.Crowding[lane])
		at.eachPart(&s.moves[i], lane, func(kills []term, terms [4]float64) {
			for j, term := range terms {
				change.Crowding[j][lane] += float32(term * inLog)
			}
			for _, k := range kills {
				inLog -= k.weight * at.factors[k.entry][lane] * s.change[k.entry][lane]
			}
		})
	}
	at.settings[i].dosed.Tangent(r, s.u, s.dm, &change)
}

// adjointDosed is the transpose of tangentDosed.
func (s *splitSolver) adjointDosed(at *points, i int, r kernel.Reaction) (plain kernel.Logistic) {
	change := at.settings[i].dosed.Adjoint(r, s.u, s.dm, s.mass)
	plain.Time, plain.Survival = change.Time, change.Survival
	for lane := range kernel.Lanes {
		inLog := func(terms [4]float64) (sum float64) {
			for j, term := range terms {
				sum += term * float64(change.Crowding[j][lane])
			}
			return sum
		}
		later := 0.0
		at.eachPart(&s.moves[i], lane, func(_ []term, terms [4]float64) { later += inLog(terms) })
		plain.Crowding[lane] = float32(later)
		at.eachPart(&s.moves[i], lane, func(kills []term, terms [4]float64) {
			later -= inLog(terms)
			for _, k := range kills {
				s.change[k.entry][lane] -= k.weight * at.factors[k.entry][lane] * later
			}
		})
	}
	return plain
}

// fastRate returns the highest rate of growth within two prior deviations.
func (p Problem) fastRate() (fastest float64) {
	for _, r := range p.Regions {
		fastest = max(fastest, math.Exp(r.LogGrowthMean+2*math.Sqrt(r.LogGrowthVariance+p.Tumour.GrowthShiftVariance)))
	}
	return fastest
}
