package fem

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Where D or the clock is unknown, a change of rule would make the state jump, which
// stalls a search and a sampler. So over the upper half of its range each convex rule
// turns into the next, and series are made so accurate that they need not.

const smoothSeriesTolerance = 5e-7

// blend is what turns a rule into the next. With share of the way behind it, and
// pace for the derivative of that in log stiffness, a lane's stages are the rule's
// plus share·perShare plus pace·perPace.
type blend struct {
	perShare, perPace []stage
	gap               []float64  // the next rule less this one is Σ gap[j]·zEʲ
	change            *expansion // and this
}

// smoothRules holds the rules made so far, by their reach and whether they blend.
type smoothRules map[smoothKey]*rule

type smoothKey struct {
	reach  float64
	blends bool
}

// covering is [rules.covering] for a state that is smooth in the stiffness.
func (known smoothRules) covering(stiffness float64) (r *rule, share, pace float64) {
	below := convexShapes[0].reach() / 2
	for _, shape := range convexShapes {
		if stiffness > shape.reach() {
			below = shape.reach()
			continue
		}
		width := math.Log(shape.reach()/below) / 2
		along := max(1-math.Log(shape.reach()/stiffness)/width, 0)
		key := smoothKey{shape.reach(), along > 0}
		if known[key] == nil && key.blends {
			next, _, _ := known.covering(shape.reach() * (1 + instant))
			known[key] = shape.turningInto(next)
		} else if known[key] == nil {
			known[key] = shape.rule()
		}
		return known[key], along * along * (3 - 2*along), 6 * along * (1 - along) / width
	}
	key := smoothKey{reach: seriesReach(stiffness)}
	if known[key] == nil {
		known[key] = seriesRule(key.reach, smoothSeriesTolerance)
	}
	return known[key], 0, 0
}

// turningInto returns the shape's rule in as many stages as the next, with their blend.
func (c convexShape) turningInto(next *rule) *rule {
	change := next.inPowers(c.parts)
	own := append(c.coefficients(), make([]float64, len(change)-c.stages-1)...)
	floats.Sub(change, own)
	change[0] -= floats.Sum(change) // so that rounding leaves a constant alone
	gap, above := make([]float64, len(change)-1), 0.0
	for j := range slices.Backward(gap) {
		above += change[j+1]
		gap[j] = above / c.parts
	}
	r := c.ruleOf(own)
	r.blend = &blend{perShare: c.hornerChange(change), gap: gap, change: c.expand(change)}
	r.slope.blend = &blend{perShare: c.hornerChange(c.derivative(change)), perPace: c.hornerChange(gap)}
	return r
}

// hornerChange returns what a change of the coefficients adds to the stages of horner.
func (c convexShape) hornerChange(change []float64) []stage {
	stages := c.horner(change)
	for k := 1; k < len(stages); k++ {
		stages[k] = stage{ofFirst: stages[k].ofFirst}
	}
	return stages
}

// inPowers returns the coefficients of the rule as a polynomial in E = 1 + z/parts.
func (r *rule) inPowers(parts float64) []float64 {
	size := len(r.stages) + 1
	sum, last, earlier := make([]float64, size), make([]float64, size), make([]float64, size)
	last[0], sum[0] = 1, float64(r.weight(0))
	for k, s := range r.stages {
		next, flow := make([]float64, size), parts*float64(s.ofFlow)
		next[0] = float64(s.ofFirst)
		floats.AddScaled(next, float64(s.ofLast)-flow, last)
		floats.AddScaled(next[1:], flow, last[:size-1])
		floats.AddScaled(next, float64(s.ofEarlier), earlier)
		floats.AddScaled(sum, float64(r.weight(k+1)), next)
		last, earlier = next, last
	}
	return sum
}

// plus returns s + factor·changes[k], if there is such a change.
func (s stage) plus(factor float32, changes []stage, k int) stage {
	if k < len(changes) {
		s.ofLast += factor * changes[k].ofLast
		s.ofFirst += factor * changes[k].ofFirst
		s.ofFlow += factor * changes[k].ofFlow
	}
	return s
}

// eigenvalue bounds those of one lane's flow, and sets p.pulls. Either the
// fastest group times the whole flow's bound would do, or the sum of the groups' bounds. It
// follows the lesser, with rounded corners.
func (p *points) eigenvalue(lane int) float64 {
	const sharpness = 16
	if len(p.groupEntries) == 1 {
		p.pulls[0][lane] = 1
		return p.factors[p.groupEntries[0]][lane] * p.flow.stiffness
	}
	var powers, summed float64
	for group, entry := range p.groupEntries {
		powers += math.Pow(p.factors[entry][lane], sharpness)
		summed += p.factors[entry][lane] * p.flow.groupStiffness[group]
	}
	excess := math.Log(powers)/sharpness + math.Log(p.flow.stiffness/summed)
	weight := sigmoid(-sharpness * excess)
	ofFastest := weight * (1 - sharpness*excess*(1-weight))
	for group, entry := range p.groupEntries {
		factor := p.factors[entry][lane]
		p.pulls[group][lane] = float32(ofFastest*math.Pow(factor, sharpness)/powers + (1-ofFastest)*factor*p.flow.groupStiffness[group]/summed)
	}
	return summed * math.Exp(weight*excess)
}

// setRule chooses the rule of one lane.
func (p *points) setRule(step *diffusion, lane int, stiffness float64) {
	if p.varyingGroups == 0 {
		step.rules[lane] = p.rules.covering(stiffness)
		return
	}
	r, share, pace := p.smoothRules.covering(stiffness)
	step.rules[lane], step.share[lane], step.pace[lane] = r, float32(share), float32(pace)
}
