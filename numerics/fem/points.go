package fem

import (
	"errors"
	"math"

	"github.com/sboed/sboed/numerics/kernel"
)

var errOutOfRange = errors.New("the parameter is not finite, or is far out of range")

// largestDeviation keeps the exponential of a scalar within float32.
const largestDeviation = 40

// laneTail holds a tail in each lane. One more entry stands for all that is known,
// and the last is [tail.logDepth].
type laneTail [][kernel.Lanes]float64

// sum returns Σ weight·entry.
func (t laneTail) sum(terms []term, lane int) (sum float64) {
	for _, term := range terms {
		sum += term.weight * t[term.entry][lane]
	}
	return sum
}

// add is the transpose of sum.
func (t laneTail) add(terms []term, lane int, value float64) {
	for _, term := range terms {
		t[term.entry][lane] += term.weight * value
	}
}

// points holds a parameter in each lane, as the moves need it.
type points struct {
	*split
	rate        []float32 // a field, or one value a node if all lanes have one point
	deviations  laneTail
	factors     laneTail // their exponentials
	settings    []setting
	rules       rules
	smoothRules smoothRules
	pulls       []kernel.PerLane // as in diffusion
}

// setting holds the coefficients of one move.
type setting struct {
	growth    kernel.Logistic
	dosed     *kernel.DosedLogistic // in its place, if the move has parts
	diffusion diffusion
}

func (s *split) newTail() laneTail { return make(laneTail, s.tail.size()+2) }

func (s *split) newPoints() *points {
	p := &points{split: s, deviations: s.newTail(), factors: s.newTail(), settings: make([]setting, len(s.moves)), rules: rules{}}
	p.smoothRules, p.pulls = smoothRules{}, make([]kernel.PerLane, len(s.groupEntries))
	distances := s.distances
	for i, mv := range s.moves {
		if mv.diffuses {
			p.settings[i].diffusion = diffusion{implicit: s.implicit[i], scales: make([]kernel.PerLane, len(s.groupEntries)), pulls: p.pulls}
			p.settings[i].diffusion.distances, distances = distances, nil
		} else if mv.parts != nil {
			p.settings[i].dosed = new(kernel.DosedLogistic)
		}
	}
	return p
}

// set takes over the field m, and prepares the first moves for it and p.deviations. A
// lane that fails is given harmless values, so that it costs the others nothing.
func (p *points) set(m kernel.Field, moves int) (failures [kernel.Lanes]error) {
	var shift kernel.PerLane
	for lane, size := range kernel.WeightedDots(p.ones, m, m) {
		if failures[lane] = errOutOfRange; finite(float64(size)) {
			failures[lane] = p.setLane(lane, moves)
		}
		if failures[lane] != nil {
			p.clearLane(m, lane, moves)
		}
		shift[lane] = float32(p.deviations[p.tail.entry(GrowthShift, 0)][lane])
	}
	kernel.Mix(m, p.ones, whole, m, shift, p.ones)
	kernel.Exp(m)
	p.rate = m
	return failures
}

func (p *points) clearLane(m kernel.Field, lane, moves int) {
	for node := range m.Nodes() {
		m.Node(node)[lane] = 0
	}
	for entry := range p.deviations {
		p.deviations[entry][lane] = 0
	}
	_ = p.setLane(lane, moves) // newSplit has checked the prior mean
}

func (p *points) setLane(lane, moves int) error {
	p.setLogDepth(lane)
	for entry := range p.deviations {
		if !(math.Abs(p.deviations[entry][lane]) <= largestDeviation) {
			return errOutOfRange
		}
		p.factors[entry][lane] = math.Exp(p.deviations[entry][lane])
	}
	crowding := math.Exp(-p.problem.Tumour.LogCapacity.Mean) / p.factors[p.tail.entry(Capacity, 0)][lane]
	eigenvalue := p.eigenvalue(lane)

	for i, mv := range p.moves[:moves] {
		time := (mv.to - mv.from) * math.Exp(p.deviations.sum(mv.drift, lane))
		growth, step := &p.settings[i].growth, &p.settings[i].diffusion
		switch {
		case !mv.diffuses:
			growth.Time[lane], growth.Crowding[lane] = float32(time), float32(crowding)
			growth.Survival[lane] = float32(math.Exp(-p.factors.sum(mv.kills, lane)))
			if mv.parts != nil {
				p.setDosed(&mv, &p.settings[i], lane)
			}
		case step.implicit != nil:
		case time*eigenvalue > largestStiffness:
			return p.tooStiff(mv, time*eigenvalue)
		default:
			p.setRule(step, lane, time*eigenvalue)
			for group, entry := range p.groupEntries {
				step.scales[group][lane] = float32(time * p.factors[entry][lane])
			}
		}
	}
	return nil
}

// share puts one of the points of from in all lanes.
func (p *points) share(from *points, lane, moves int) {
	p.rate = appendLane(p.rate[:0], from.rate, lane)
	for group, pulls := range from.pulls {
		p.pulls[group] = kernel.Everywhere(pulls[lane])
	}
	for entry := range p.factors {
		for each := range kernel.Lanes {
			p.factors[entry][each] = from.factors[entry][lane]
		}
	}
	for i := range moves {
		growth, step := &from.settings[i].growth, &from.settings[i].diffusion
		p.settings[i].growth = kernel.Logistic{
			Time: kernel.Everywhere(growth.Time[lane]), Survival: kernel.Everywhere(growth.Survival[lane]), Crowding: kernel.Everywhere(growth.Crowding[lane]),
		}
		for each := range kernel.Lanes {
			if p.settings[i].diffusion.rules[each] = step.rules[lane]; p.moves[i].parts != nil {
				p.setDosed(&p.moves[i], &p.settings[i], each)
			}
		}
		p.settings[i].diffusion.share, p.settings[i].diffusion.pace = kernel.Everywhere(step.share[lane]), kernel.Everywhere(step.pace[lane])
		for group, scales := range step.scales {
			p.settings[i].diffusion.scales[group] = kernel.Everywhere(scales[lane])
		}
	}
}
