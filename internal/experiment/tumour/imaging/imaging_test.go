package imaging_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/internal/experiment/tumour/imaging"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
	"github.com/sboed/sboed/numerics/mesh"
)

// The days of a subject who gets every kind of scan.
const outlinesDay, adcDay, firstADCDay, densityDay, days = 0, 1, 2, 3, 4

const noiseVariance = 0.01

// slice is a square of 96 mm with a round tumour, whose logit falls by 0.4 a millimetre.
type slice struct {
	*imaging.Link
	mesh *mesh.Mesh
}

func newSlice(voxel float64) slice { return sliceOfWidth(voxel, 1) }

func sliceOfWidth(voxel, frontWidth float64) slice {
	m := mesh.Box([]float64{96, 96}, []int{int(96 / voxel), int(96 / voxel)})
	nodes := make([]int32, m.NumNodes())
	for i := range nodes {
		nodes[i] = int32(i)
	}
	level := func(u float64) fem.Scalar { return fem.Scalar{Mean: math.Log(u / (1 - u))} }
	return slice{imaging.New(imaging.Protocol{
		Outlines: []imaging.Outline{{Name: "whole", LogitLevel: level(0.2)}, {Name: "core", LogitLevel: level(0.6)}, {Name: study.ROI, LogitLevel: level(0.1)}},
		LogError: fem.Scalar{Mean: math.Log(0.4)}, Patch: 12,
		Days: []imaging.Kind{
			{Outlines: []int{0, 1}}, {Outlines: []int{2}, Density: imaging.Inside},
			{Outlines: []int{2}, Density: imaging.Inside, IsFirst: true}, {Density: imaging.Everywhere},
		},
	}, m, nodes, slices.Repeat([]float64{frontWidth}, len(nodes)), noiseVariance), m}
}

func (s slice) density(radius float64) (u []float64) {
	for node := range s.mesh.NumNodes() {
		u = append(u, 1/(1+math.Exp(0.4*(floats.Distance(s.mesh.Point(node), []float64{47.3, 48.4}, 2)-radius))))
	}
	return u
}

func (s slice) output(u []float64) (y []float32) {
	for node, measure := range s.mesh.NodeMeasures() {
		y = append(y, float32(u[node]*math.Sqrt(measure/noiseVariance)))
	}
	return y
}

func (s slice) scan(day int, u []float64) study.Scan {
	above := func(level float64) []float64 {
		inside := make([]float64, len(u))
		for node := range u {
			if u[node] > level {
				inside[node] = 1
			}
		}
		return inside
	}
	switch day {
	case outlinesDay:
		return study.Scan{Values: u, Outlines: map[string][]float64{"whole": above(0.2), "core": above(0.6)}, Hidden: above(1)}
	case densityDay:
		return study.Scan{Values: u}
	default:
		return study.Scan{Values: floats.MulTo(make([]float64, len(u)), u, above(0.1)), Outlines: map[string][]float64{study.ROI: above(0.1)}}
	}
}

// cost returns half the misfit, and its gradient in the state and then in the link's own unknowns.
func (s slice) cost(o laplace.Observation, point []float32) (float64, []float32) {
	n, outputs, gradient := s.mesh.NumNodes(), make([]float32, s.Outputs()), make([]float32, len(point))
	slopes := s.Apply(o.Day, point[:n], point[n:], outputs)
	misfit := s.Misfit(o, outputs)
	slopes.Adjoint(outputs, gradient[:n], gradient[n:])
	return misfit / 2, gradient
}

func (s slice) point(radius float64) []float32 {
	return append(s.output(s.density(radius)), 0, 0, 0, 0)
}

// outwards returns the change of a point for each millimetre of radius.
func (s slice) outwards(radius float64) []float32 {
	change := s.point(radius + 0.05)
	kernel.Axpy(-1, s.point(radius-0.05), change)
	kernel.Scale(10, change)
	return change
}

func normals(seed uint64, count int) []float32 {
	values := make([]float32, count)
	laplace.FillNormal(laplace.NewStream(seed), values)
	return values
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	s := sliceOfWidth(2, 0.7)
	directions := [][]float32{s.outwards(20)}
	for own := range 4 {
		directions = append(directions, make([]float32, len(directions[0])))
		directions[own+1][s.mesh.NumNodes()+own] = 1
	}
	for day := range days {
		o := s.Observe(day, s.scan(day, s.density(21.5)))
		_, gradient := s.cost(o, s.point(20))
		for i, direction := range directions {
			const h = 0.01
			above, below := s.point(20), s.point(20)
			kernel.Axpy(h, direction, above)
			kernel.Axpy(-h, direction, below)
			higher, _ := s.cost(o, above)
			lower, _ := s.cost(o, below)
			if got, want := kernel.Dot(gradient, direction), (higher-lower)/(2*h); math.Abs(got-want) > 2e-3*math.Abs(want) {
				t.Errorf("day %d, direction %d: the slope is %v, and the difference %v", day, i, got, want)
			}
		}
	}
}

func TestAdjointIsTheTransposeOfTheTangent(t *testing.T) {
	s := newSlice(2)
	n, point := s.mesh.NumNodes(), s.point(20)
	for day := range days {
		slopes := s.Apply(day, point[:n], point[n:], make([]float32, s.Outputs()))
		direction, weights := normals(1, len(point)), normals(2, s.Outputs())
		image, back := make([]float32, s.Outputs()), make([]float32, len(point))
		slopes.Tangent(direction[:n], direction[n:], image)
		slopes.Adjoint(weights, back[:n], back[n:])
		if forth, back := kernel.Dot(image, weights), kernel.Dot(back, direction); math.Abs(forth-back) > 1e-5*math.Sqrt(kernel.Dot(image, image)) {
			t.Errorf("day %d: %v is not %v", day, forth, back)
		}
	}
}

// information is Fisher's, of a day's scan about the radius.
func (s slice) information(day int, radius float64) float64 {
	n, point, change, image := s.mesh.NumNodes(), s.point(radius), s.outwards(radius), make([]float32, s.Outputs())
	s.Apply(day, point[:n], point[n:], slices.Clone(image)).Tangent(change[:n], change[n:], image)
	return kernel.Dot(image, image)
}

func TestAFinerGridDoesNotMakeAnOutlineMoreInformative(t *testing.T) {
	figures := func(s slice) []float64 {
		cost, _ := s.cost(s.Observe(outlinesDay, s.scan(outlinesDay, s.density(21.5))), s.point(20))
		return []float64{s.information(outlinesDay, 20), s.information(adcDay, 20), cost}
	}
	coarse, fine := figures(newSlice(2)), figures(newSlice(0.5))
	for i := range coarse {
		if math.Abs(fine[i]/coarse[i]-1) > 0.06 {
			t.Errorf("sixteen times the nodes give %v for %v", fine, coarse)
		}
	}
}

// The variance of a true likelihood's score is its information.
func TestSimulatedScansCarryTheInformationThatTheyAreValuedAt(t *testing.T) {
	s := newSlice(2)
	n, point, change := s.mesh.NumNodes(), s.point(20), s.outwards(20)
	for day := range days {
		var scores []float64
		for seed := range uint64(300) {
			o := laplace.Observation{Day: day, Values: make([]float32, s.Outputs())}
			s.Apply(day, point[:n], point[n:], o.Values)
			s.Draw(day, o.Values, laplace.NewStream(seed))
			_, gradient := s.cost(o, point)
			scores = append(scores, kernel.Dot(gradient, change))
		}
		mean, variance := stat.MeanVariance(scores, nil)
		if ratio := variance / s.information(day, 20); ratio < 0.7 || ratio > 1.3 || math.Abs(mean) > 0.25*math.Sqrt(variance) {
			t.Errorf("day %d: scores have the mean %.3g, and %.3g times the information as their variance", day, mean, ratio)
		}
	}
}

func TestWhatAScanDoesNotShowCostsLittleOrNothing(t *testing.T) {
	s := newSlice(2)
	u, corner := s.density(20), 50
	extra := func(day int, spoil func(study.Scan, []float64)) float64 {
		scan, state := s.scan(day, u), slices.Clone(u)
		plain, _ := s.cost(s.Observe(day, scan), s.point(20))
		spoil(scan, state)
		spoilt, _ := s.cost(s.Observe(day, scan), append(s.output(state), 0, 0, 0, 0))
		return spoilt - plain
	}
	if cost := extra(outlinesDay, func(scan study.Scan, _ []float64) { scan.Outlines["whole"][corner] = 1 }); cost < 1 || cost > 1.5 {
		t.Errorf("a stray voxel costs %v", cost)
	}
	if cost := extra(outlinesDay, func(scan study.Scan, state []float64) { scan.Hidden[corner], state[corner] = 1, 1 }); cost != 0 {
		t.Errorf("cells in a cavity cost %v", cost)
	}
	if cost := extra(adcDay, func(_ study.Scan, state []float64) { state[corner] = 0.02 }); cost > 1e-4 {
		t.Errorf("a low density outside an ADC map's outline costs %v", cost)
	}
	if cost := extra(adcDay, func(_ study.Scan, state []float64) { state[corner] = 0.5 }); cost < 0.3 { // a stray voxel of a quarter's weight
		t.Errorf("a high density outside an ADC map's outline costs only %v", cost)
	}
}

func TestASimulatedADCScanCountsOnlyWhatIsInsideItsOutline(t *testing.T) {
	s := newSlice(2)
	u, measures := s.density(10), s.mesh.NodeMeasures()
	var sizes, volumes []float64
	for seed := range uint64(100) {
		size, volume := s.Scan(adcDay, s.output(u), make([]float32, 4), laplace.NewStream(seed))
		sizes, volumes = append(sizes, size), append(volumes, volume)
	}
	scan := s.scan(adcDay, u)
	size, volume := stat.Mean(sizes, nil)/floats.Dot(measures, scan.Values), stat.Mean(volumes, nil)/floats.Dot(measures, scan.Outlines[study.ROI])
	if math.Abs(size-1) > 0.02 || math.Abs(volume-1) > 0.02 || stat.StdDev(sizes, nil) < 2 {
		t.Errorf("the size is %.3f of the scan's, give or take %.3g, and the volume %.3f", size, stat.StdDev(sizes, nil), volume)
	}
}

func TestAMisplacedOutlineCostsAsMuchWhereFrontsAreNarrow(t *testing.T) {
	figures := func(width float64) []float64 {
		s, level := sliceOfWidth(1, width), math.Log(0.2/0.8)
		density := func(radius float64) []float64 { // with the whole outline in one place, whatever the width
			u := s.density(radius)
			for node, value := range u {
				u[node] = 1 / (1 + math.Exp(-level-(math.Log(value/(1-value))-level)/width))
			}
			return u
		}
		scan := s.scan(outlinesDay, density(21.5))
		delete(scan.Outlines, "core")
		cost, _ := s.cost(s.Observe(outlinesDay, scan), append(s.output(density(20)), 0, 0, 0, 0))
		_, volume := s.Scan(outlinesDay, s.output(density(20)), make([]float32, 4), laplace.NewStream(1))
		return []float64{cost, volume}
	}
	if wide, narrow := figures(1), figures(0.45); !floats.EqualApprox(wide, narrow, 1e-3) {
		t.Errorf("the cost and a simulated volume are %v on a wide front, and %v on a narrow one", wide, narrow)
	}
}
