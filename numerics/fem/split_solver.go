package fem

import (
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// splitSolver takes kernel.Lanes points, or directions, through the moves together.
type splitSolver struct {
	*trajectory
	root               batchRoot
	rate, u, dm, shown kernel.Field
	change             laneTail                // of the deviations, or its adjoint
	row                []float64               // one tail
	inLogD             [][kernel.Lanes]float64 // the adjoint of one step, for each group that varies
}

func (s *split) newSolver() laplace.Solver {
	return &splitSolver{
		trajectory: s.newTrajectory(), root: s.root().newBatch(), change: s.newTail(), row: make([]float64, s.tail.size()),
		rate: s.newField(), u: s.newField(), dm: s.newField(), shown: s.newField(), inLogD: make([][kernel.Lanes]float64, s.varyingGroups),
	}
}

func (s *splitSolver) Forward(points kernel.Matrix, out laplace.Series) []error {
	s.colour(s.rate, s.each.deviations, points)
	kernel.Mix(s.rate, s.ones, whole, s.rate, whole, s.mean)
	moves := s.movesFor(out)
	failures := s.each.set(s.rate, moves)
	s.march(moves, s.u, func(day int, u kernel.Field) {
		if out[day].Rows > 0 {
			s.observe(out[day], u)
		}
	})
	if slices.ContainsFunc(failures[:points.Rows], func(err error) bool { return err != nil }) {
		return slices.Clone(failures[:points.Rows])
	}
	return nil
}

func (s *splitSolver) Tangent(at int, directions kernel.Matrix, out laplace.Series) {
	points, moves := s.pointsAt(at), s.solvedMovesFor(out)
	inBatches(directions.Rows, func(first, end int) {
		s.colour(s.dm, s.change, directions.RowRange(first, end))
		clear(s.u)
		for k := 0; k < len(s.legs) && s.legs[k].first < moves; k++ {
			frames := s.framesAt(points, &s.legs[k], withSlopes)
			for i := s.legs[k].first; i < min(s.legs[k].end, moves); i++ {
				s.tangentMove(points, i, frames)
				frames = frames[s.framesOf(s.moves[i]):]
				if day := s.moves[i].day; day >= 0 && out[day].Rows > 0 {
					s.observe(out[day].RowRange(first, end), s.u)
				}
			}
		}
	})
}

// Adjoint carries M⁻¹ times the adjoint state, which diffuses as the state does.
func (s *splitSolver) Adjoint(at int, weights laplace.Series, out kernel.Matrix) {
	points, moves := s.pointsAt(at), s.solvedMovesFor(weights)
	inBatches(out.Rows, func(first, end int) {
		clear(s.u)
		clear(s.dm)
		clear(s.change)
		for k := len(s.legs) - 1; k >= 0; k-- {
			l := &s.legs[k]
			if l.first >= moves {
				continue
			}
			frames, last, frame := s.framesAt(points, l, withStates), min(l.end, moves)-1, 0
			for _, mv := range s.moves[l.first : last+1] {
				frame += s.framesOf(mv)
			}
			for i := last; i >= l.first; i-- {
				if day := s.moves[i].day; day >= 0 && weights[day].Rows > 0 {
					s.addObservationTransposed(weights[day].RowRange(first, end))
				}
				frame -= s.framesOf(s.moves[i])
				s.adjointMove(points, i, frames[frame:])
			}
		}
		s.mass.Apply(s.dm, s.dm)
		s.colourTransposed(out.RowRange(first, end))
	})
}

func (s *splitSolver) movesFor(series laplace.Series) int {
	if day := series.LastDay(); day >= 0 {
		return s.dayEnds[day]
	}
	return 0
}

func (s *splitSolver) solvedMovesFor(series laplace.Series) int {
	moves := s.movesFor(series)
	if moves > s.solved {
		panic(pastLastDay)
	}
	return moves
}

// colour sets the first lanes of field and tail to the deviations that rows of z give.
func (s *splitSolver) colour(field kernel.Field, tail laneTail, rows kernel.Matrix) {
	s.root.colour(field, rows)
	clear(tail)
	for lane := range rows.Rows {
		for entry, z := range rows.Row(lane)[rows.Cols-len(s.row):] {
			s.row[entry] = float64(z)
		}
		s.tail.colour(s.row)
		for entry, deviation := range s.row {
			tail[entry][lane] = deviation
		}
	}
}

// colourTransposed sets rows from s.dm and s.change.
func (s *splitSolver) colourTransposed(rows kernel.Matrix) {
	s.root.colourTransposed(rows, s.dm)
	for lane := range rows.Rows {
		for entry := range s.row {
			s.row[entry] = s.change[entry][lane]
		}
		s.tail.colourTransposed(s.row)
		for entry, value := range s.row {
			rows.Row(lane)[rows.Cols-len(s.row)+entry] = float32(value)
		}
	}
}

// observe sets the rows of out to the lanes of Lᵀu/σ.
func (s *splitSolver) observe(out kernel.Matrix, u kernel.Field) {
	kernel.Mix(s.shown, s.outputScale, whole, u, none, u)
	storeLanes(out, s.shown)
}

// addObservationTransposed adds M⁻¹Ly/σ, for each row y, to the lanes of s.u.
func (s *splitSolver) addObservationTransposed(rows kernel.Matrix) {
	loadLanes(s.shown, rows)
	s.inverseMassRoot.Apply(s.shown, s.shown)
	kernel.Axpy(float32(1/s.noiseDeviation()), s.shown, s.u)
}
