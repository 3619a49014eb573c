package tumour

import (
	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment/tumour/wire"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/mesh"
)

func encodeProblem(p fem.Problem, sensors []fem.Sensor) *wire.Problem {
	return &wire.Problem{
		Dim: int32(p.Mesh.Dim), Points: p.Mesh.Points, Cells: p.Mesh.Cells, Tags: p.Mesh.Tags,
		Regions: each.Map(p.Regions, func(r fem.Region) *wire.Region {
			return &wire.Region{
				Tag: r.Tag, LogDiffusion: r.LogDiffusion, LogGrowthMean: r.LogGrowthMean,
				LogGrowthVariance: r.LogGrowthVariance, CorrelationLength: r.CorrelationLength,
			}
		}),
		Initial: p.Initial, Step: p.Step, CandidateSteps: each.Convert[int32](p.CandidateSteps), NoiseVariance: p.NoiseVariance,
		Sensors: each.Map(sensors, func(s fem.Sensor) *wire.Sensor {
			return &wire.Sensor{Position: s.Position, NoiseVariance: s.NoiseVariance}
		}),
	}
}

func decodeProblem(p *wire.Problem) (fem.Problem, []fem.Sensor) {
	problem := fem.Problem{
		Mesh: &mesh.Mesh{Dim: int(p.GetDim()), Points: p.GetPoints(), Cells: p.GetCells(), Tags: p.GetTags()},
		Regions: each.Map(p.GetRegions(), func(r *wire.Region) fem.Region {
			return fem.Region{
				Tag: r.GetTag(), LogDiffusion: r.GetLogDiffusion(), LogGrowthMean: r.GetLogGrowthMean(),
				LogGrowthVariance: r.GetLogGrowthVariance(), CorrelationLength: r.GetCorrelationLength(),
			}
		}),
		Initial: p.GetInitial(), Step: p.GetStep(), CandidateSteps: each.Convert[int](p.GetCandidateSteps()), NoiseVariance: p.GetNoiseVariance(),
	}
	return problem, each.Map(p.GetSensors(), func(s *wire.Sensor) fem.Sensor {
		return fem.Sensor{Position: s.GetPosition(), NoiseVariance: s.GetNoiseVariance()}
	})
}
