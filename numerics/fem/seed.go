package fem

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/numerics/kernel"
)

// Seed makes the state of day 0 unknown, and lets that day be one of the model's. The
// model grows the state from the middle of an outline, and so gives it the tail that
// no scan shows:
//
//  1. The seed is the part of the outline that lies deeper than some share of its greatest depth.
//  2. It grows, untreated, for the lead times as long as a front needs to cross that depth.
//  3. logit u is shifted, place by place, so that u has one value along the outline's edge.
//  4. If Initial was measured inside the outline, it takes the place of u there.
type Seed struct {
	Inside     []float64 // the share of each node within the outline
	LogitDepth Scalar
	LogLead    Scalar
	LogitEdge  Scalar // of u/θ
	IsMeasured bool
}

// NewSeed returns the seed of an outline at about some level of u, with the usual
// priors. The lead is a little over 1, because a young front is slow. A shallow seed copies the errors of
// the outline, which does no harm where a measured density takes its place.
func NewSeed(inside []float64, level float64, isMeasured bool) *Seed {
	depth := Scalar{1.3, 0.36}
	if isMeasured {
		depth = Scalar{0.4, 0.64}
	}
	return &Seed{Inside: inside, LogitDepth: depth, LogLead: Scalar{math.Log(1.4), 0.0225}, LogitEdge: Scalar{math.Log(level / (1 - level)), 1}, IsMeasured: isMeasured}
}

// leadSteps returns how many steps the seed grows for. They may be long, since growth and diffusion commute
// in the tail. With several tissues in 3D, they are cut while most draws would need a series, whose gradient is dear.
func (m *Model) leadSteps(time float64) int {
	const fewest, most, mild = 8, 32, 6
	steps := fewest
	for m.space.mesh.Dim == 3 && len(m.lumped.diffusivity) > 1 && steps < most && m.usualStiffness(time/float64(steps)) > mild {
		steps *= 2
	}
	return steps
}

// usualStiffness is that of a step in the fastest tissue, on cells of the mean size. A part of the mesh has the same.
func (m *Model) usualStiffness(step float64) float64 {
	grid := m.space.mesh
	edge := spacing(grid.Dim, floats.Sum(m.lumped.mass), grid.NumCells())
	return 4 * float64(grid.Dim) * slices.Max(m.lumped.diffusivity) * step / (edge * edge)
}

var errNoEdge = errors.New("the first state cannot be grown: its outline holds no node, or all of them")

// lead returns the moves that make the state of day 0.
func (m *Model) lead() ([]move, error) {
	outline := m.newOutline(m.space.fromMeshOrder(m.problem.Seed.Inside))
	if len(outline.crossings) == 0 {
		return nil, errNoEdge
	}
	seed, front := m.problem.Seed, m.frontWithin(outline.inside)
	sow := &sowing{depths: outline.depths(), entry: m.tail.entry(SeedDepth, 0), logDepth: m.tail.logDepth(), mean: seed.LogitDepth.Mean, softness: front.width / 2}
	pace := slices.Concat(front.slowness, []term{{m.tail.entry(SeedLead, 0), 1}, {sow.logDepth, 1}})
	time := math.Exp(seed.LogLead.Mean) * sigmoid(sow.mean) * sow.greatest() / front.speed
	steps := m.leadSteps(time)
	step := time / float64(steps)

	moves, grown := []move{{day: -1, event: sow}}, -time
	for k := -steps; k < 0; k++ {
		from := float64(k) * step
		moves = append(moves,
			move{from: grown, to: from + step/2, drift: pace, day: -1},
			move{from: from, to: from + step, drift: pace, diffuses: true, day: -1})
		grown = from + step/2
	}
	moves = append(moves, move{from: grown, drift: pace, day: -1}, move{day: -1, event: m.newAlignment(outline, sow.greatest())})
	return slices.Concat(moves, m.resections(0, func(day float64) bool { return day < 0 }), m.corrections()), nil
}

// front is a travelling wave at the prior mean.
type front struct {
	speed, width float64
	slowness     []term // the change in −log speed
}

// frontWithin returns that of the mean D and log rate of some nodes.
func (m *Model) frontWithin(inside []int) front {
	l := m.lumped
	var logRate, weights, diffusion float64
	parts := make([]float64, len(l.diffusivity))
	for _, node := range inside {
		logRate += m.prior.mean[node] / float64(len(inside))
		for _, e := range l.tissue.from(int(m.space.order[node])) {
			part := math.Abs(e.weight) * l.diffusivity[e.region]
			weights, diffusion, parts[e.region] = weights+math.Abs(e.weight), diffusion+part, parts[e.region]+part
		}
	}
	d, rate := diffusion/weights, math.Exp(logRate)
	f := front{speed: 2 * math.Sqrt(d*rate), width: math.Sqrt(d / rate), slowness: []term{{m.tail.entry(GrowthShift, 0), -0.5}}}
	for tissue, part := range parts {
		f.slowness = append(f.slowness, term{m.tail.entry(m.problem.diffusionKind(tissue)), -0.5 * part / diffusion})
	}
	return f
}

func sigmoid(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

// sowing sets u = θ·sigmoid((depth − share·greatest depth)/softness) inside the outline.
type sowing struct {
	depths          []depth
	entry, logDepth int // of the share's logit, and of the logarithm that follows from it
	mean, softness  float64
}

func (s *sowing) greatest() float64 { return s.depths[0].depth }

// share returns the share of the greatest depth, for e^deviation of its logit.
func (s *sowing) share(factor float64) float64 { return factor / (factor + math.Exp(-s.mean)) }

// each visits u, and its derivative in the share's logit, at every node and lane.
func (s *sowing) each(at *points, visit func(node, lane int, u, slope float64)) {
	var scale, capacity, cutSlope [kernel.Lanes]float64
	for lane, factor := range at.factors[s.entry] {
		share, reach := s.share(factor), s.greatest()/s.softness
		scale[lane], capacity[lane], cutSlope[lane] = (share-1)*reach, at.capacity(lane), share*(1-share)*reach
	}
	for _, d := range s.depths {
		below := (s.greatest() - d.depth) / s.softness
		for lane := range kernel.Lanes {
			if x := scale[lane] + below; x < largestDeviation {
				filled := sigmoid(-x)
				visit(d.node, lane, capacity[lane]*filled, -capacity[lane]*filled*(1-filled)*cutSlope[lane])
			}
		}
	}
}

func (s *sowing) advance(_ *diffuser, at *points, dst, _ kernel.Field) {
	clear(dst)
	s.each(at, func(node, lane int, u, _ float64) { dst.Node(node)[lane] = float32(u) })
}

func (s *sowing) tangent(v *splitSolver, at *points, _ []float32) {
	change, capacity := &v.change[s.entry], &v.change[v.tail.entry(Capacity, 0)]
	s.each(at, func(node, lane int, u, slope float64) {
		v.u.Node(node)[lane] = float32(slope*change[lane] + u*capacity[lane])
	})
	for lane, factor := range at.factors[s.entry] {
		v.change[s.logDepth][lane] = (1 - s.share(factor)) * change[lane]
	}
}

func (s *sowing) adjoint(v *splitSolver, at *points, _ []float32) {
	change, capacity := &v.change[s.entry], &v.change[v.tail.entry(Capacity, 0)]
	s.each(at, func(node, lane int, u, slope float64) {
		w := float64(v.mass[node] * v.u.Node(node)[lane])
		change[lane], capacity[lane] = change[lane]+slope*w, capacity[lane]+u*w
	})
	for lane, factor := range at.factors[s.entry] {
		change[lane] += (1 - s.share(factor)) * v.change[s.logDepth][lane]
	}
}

// setLogDepth derives the deviation of the logarithm of the seed's depth from that of its logit.
func (p *points) setLogDepth(lane int) {
	if seed := p.problem.Seed; seed != nil {
		mean := seed.LogitDepth.Mean
		p.deviations[p.tail.logDepth()][lane] = math.Log(sigmoid(mean+p.deviations[p.tail.entry(SeedDepth, 0)][lane]) / sigmoid(mean))
	}
}

func (p *points) capacity(lane int) float64 {
	return math.Exp(p.problem.Tumour.LogCapacity.Mean) * p.factors[p.tail.entry(Capacity, 0)][lane]
}
