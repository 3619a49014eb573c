package tasks

import (
	"errors"
	"strings"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/tasks/wire"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

func encodeError(err error) string {
	if err == nil {
		return ""
	}
	return strings.ToValidUTF8(err.Error(), "?")
}

func decodeError(text string) error {
	if text == "" {
		return nil
	}
	return errors.New(text)
}

func encodeMatrix(m kernel.Matrix) *wire.Matrix {
	values := make([]float32, m.Rows*m.Cols)
	kernel.View(m.Rows, m.Cols, values).CopyFrom(m)
	return &wire.Matrix{Rows: int32(m.Rows), Cols: int32(m.Cols), Values: values}
}

func decodeMatrix(m *wire.Matrix) kernel.Matrix {
	return kernel.View(int(m.GetRows()), int(m.GetCols()), m.GetValues())
}

func encodeDesign(d design.Design) *wire.Design {
	route := each.Map(d.Route, func(sensors []int) *wire.Stop { return &wire.Stop{Sensors: each.Convert[int32](sensors)} })
	return &wire.Design{Days: each.Convert[int32](d.Days), Sensors: each.Convert[int32](d.Sensors), Route: route}
}

func decodeDesign(d *wire.Design) design.Design {
	route := each.Map(d.GetRoute(), func(stop *wire.Stop) []int { return each.Convert[int](stop.GetSensors()) })
	return design.Design{Days: each.Convert[int](d.GetDays()), Sensors: each.Convert[int](d.GetSensors()), Route: route}
}

func encodeStage(s *design.Stage) *wire.Stage {
	return &wire.Stage{
		Seed: s.Seed, Rank: int32(s.Rank), Sensors: int32(s.Sensors),
		Estimator: string(s.Estimator), Criterion: string(s.Criterion), InnerSamples: int32(s.InnerSamples),
		Scans: each.Map(s.Scans, func(o laplace.Observation) *wire.Observation {
			return &wire.Observation{Day: int32(o.Day), Outputs: each.Convert[int32](o.Outputs), Values: o.Values}
		}),
		Posterior: encodePosterior(s.Posterior), Days: each.Convert[int32](s.Days), Draws: encodeMatrix(s.Draws),
	}
}

func decodeStage(s *wire.Stage) *design.Stage {
	return &design.Stage{
		Options: design.Options{
			Seed: s.GetSeed(), Rank: int(s.GetRank()), Sensors: int(s.GetSensors()), InnerSamples: int(s.GetInnerSamples()),
			Estimator: design.Estimator(s.GetEstimator()), Criterion: design.Criterion(s.GetCriterion()),
		},
		Scans: each.Map(s.GetScans(), func(o *wire.Observation) laplace.Observation {
			return laplace.Observation{Day: int(o.GetDay()), Outputs: each.Convert[int](o.GetOutputs()), Values: o.GetValues()}
		}),
		Posterior: decodePosterior(s.GetPosterior()), Days: each.Convert[int](s.GetDays()), Draws: decodeMatrix(s.GetDraws()),
	}
}

func encodePosterior(p *laplace.Posterior) *wire.Posterior {
	if p == nil {
		return nil
	}
	return &wire.Posterior{
		EigenvalueTerm: p.EigenvalueTerm, MapTerm: p.MAPTerm, Misfit: p.Misfit,
		Stop: int32(p.Stop), Failure: encodeError(p.Err),
		NewtonIterations: int32(p.NewtonIterations), CgIterations: int32(p.CGIterations),
		Map: p.MAP, Eigenvalues: p.Eigenvalues, Eigenvectors: encodeMatrix(p.Eigenvectors),
	}
}

func decodePosterior(p *wire.Posterior) *laplace.Posterior {
	return &laplace.Posterior{
		Summary: laplace.Summary{
			EigenvalueTerm: p.GetEigenvalueTerm(), MAPTerm: p.GetMapTerm(), Misfit: p.GetMisfit(),
			Stop: laplace.Stop(p.GetStop()), Err: decodeError(p.GetFailure()),
			NewtonIterations: int(p.GetNewtonIterations()), CGIterations: int(p.GetCgIterations()),
		},
		MAP: p.GetMap(), Eigenvalues: p.GetEigenvalues(), Eigenvectors: decodeMatrix(p.GetEigenvectors()),
	}
}

func encodeProjection(p *laplace.Projection) *wire.Projection {
	return &wire.Projection{
		Hessians: each.Map(p.Hessians, encodeMatrix), Jacobians: each.Map(p.Jacobians, encodeMatrix),
		Weight: encodeMatrix(p.Weight), Goal: encodeMatrix(p.Goal),
	}
}

func decodeProjection(p *wire.Projection) *laplace.Projection {
	return &laplace.Projection{
		Hessians: each.Map(p.GetHessians(), decodeMatrix), Jacobians: each.Map(p.GetJacobians(), decodeMatrix),
		Weight: decodeMatrix(p.GetWeight()), Goal: decodeMatrix(p.GetGoal()),
	}
}

func encodeRows(rows [][]float64) []*wire.Row {
	return each.Map(rows, func(values []float64) *wire.Row { return &wire.Row{Values: values} })
}

func decodeRows(rows []*wire.Row) [][]float64 { return each.Map(rows, (*wire.Row).GetValues) }
