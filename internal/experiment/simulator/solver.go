package simulator

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// keptPoints is how many points a solver remembers. A search ends on its last
// trial or the one before, and training comes back to a group of draws.
const keptPoints = kernel.Lanes

// model is the [laplace.Weighted] model of a simulator, for one worker.
type model struct {
	*simulator
	errand *experiment.Errand
}

func (m model) NewSolver() laplace.Solver { return &solver{model: m} }

// solver remembers points for one task only, so that a result does not depend on
// which tasks came before it.
type solver struct {
	model
	loan   *loan
	recent []*point // the last is that of the last Forward
}

func (s *solver) Forward(points kernel.Matrix, out laplace.Series) []error {
	if points.Rows == 0 {
		return nil
	}
	p := s.visit(points.Row(0))
	for day, y := range out {
		if y.Clear(); y.Rows > 0 && p.err == nil {
			copy(y.Row(0), s.centred(day, s.stateOf(p.outputs, day)))
		}
	}
	if p.err != nil {
		return []error{p.err}
	}
	return nil
}

func (s *solver) visit(z []float32) (p *point) {
	if l := s.borrow(s.errand); l != s.loan {
		s.loan, s.recent = l, nil
	}
	if i := slices.IndexFunc(s.recent, func(p *point) bool { return slices.Equal(p.z, z) }); i >= 0 {
		p = s.recent[i]
		s.recent = slices.Delete(s.recent, i, i+1)
	} else {
		p = &point{loan: s.loan, z: slices.Clone(z), parameter: s.moved(s.mean, 1, z)}
		p.byRows, p.byColumns = make([]kernel.Matrix, len(s.parts)), make([]kernel.Matrix, len(s.parts))
		p.outputs, p.err = s.loan.evaluate(p.parameter)
	}
	p.jacobians, p.spent = make([]kernel.Matrix, len(s.parts)), 0
	if len(s.recent) > 1 {
		old := s.recent[len(s.recent)-2] // its matrices may be large
		clear(old.jacobians)
		clear(old.byRows)
		clear(old.byColumns)
	}
	s.recent = append(s.recent[max(len(s.recent)+1-keptPoints, 0):], p)
	return p
}

// Tangent gives NaN if a derivative fails, and the next Forward at that point says why.
func (s *solver) Tangent(_ int, directions kernel.Matrix, out laplace.Series) {
	var parts []int
	for day, y := range out {
		if y.Clear(); y.Rows > 0 {
			parts = append(parts, day)
		}
	}
	if parts == nil {
		return
	}
	days := parts
	if s.hasFurther() {
		parts = append(slices.Clone(days), s.days())
	}
	p := s.recent[len(s.recent)-1]
	moving := 0
	for i := range directions.Rows {
		if !isZero(directions.Row(i)) {
			moving++
		}
	}
	p.prepareTangents(parts, moving)
	for i := range directions.Rows {
		flat := p.tangent(parts, directions.Row(i))
		for _, day := range days {
			copy(out[day].Row(i), narrow(s.stateOf(flat, day)))
		}
	}
}

// Adjoint fails as Tangent does.
func (s *solver) Adjoint(_ int, weights laplace.Series, out kernel.Matrix) {
	flats, weighted := make([][]float64, out.Rows), make([][]int, out.Rows)
	for i := range flats {
		flats[i] = make([]float64, len(s.spec.GetCentre()))
		for day, w := range weights {
			if w.Rows > 0 {
				row := widen(w.Row(i))
				copy(s.share(flats[i], day), row)
				floats.Add(flats[i][s.days()*s.measured():], row[s.measured():])
			}
		}
		for part := range s.parts {
			if !isZero(s.share(flats[i], part)) {
				weighted[i] = append(weighted[i], part)
			}
		}
	}
	p := s.recent[len(s.recent)-1]
	p.prepareAdjoints(weighted)
	for i, flat := range flats {
		p.adjoint(weighted[i], flat, out.Row(i))
	}
}

func isZero[Real float32 | float64](x []Real) bool {
	return !slices.ContainsFunc(x, func(value Real) bool { return value != 0 })
}

func fillNaN[Real float32 | float64](x []Real) {
	for i := range x {
		x[i] = Real(math.NaN())
	}
}
