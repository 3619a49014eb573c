package work

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/work/wire"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/mesh"
)

func encodeProblem(p fem.Problem, sensors []fem.Sensor) *wire.Problem {
	return &wire.Problem{
		Dim: int32(p.Mesh.Dim), Points: p.Mesh.Points, Cells: p.Mesh.Cells, Tags: p.Mesh.Tags,
		Regions: each(p.Regions, func(r fem.Region) *wire.Region {
			return &wire.Region{
				Tag: r.Tag, LogDiffusion: r.LogDiffusion, LogGrowthMean: r.LogGrowthMean,
				LogGrowthVariance: r.LogGrowthVariance, CorrelationLength: r.CorrelationLength,
			}
		}),
		Initial: p.Initial, Step: p.Step, CandidateSteps: encodeInts(p.CandidateSteps), NoiseVariance: p.NoiseVariance,
		Sensors: each(sensors, func(s fem.Sensor) *wire.Sensor {
			return &wire.Sensor{Position: s.Position, NoiseVariance: s.NoiseVariance}
		}),
	}
}

func decodeProblem(p *wire.Problem) (fem.Problem, []fem.Sensor) {
	problem := fem.Problem{
		Mesh: &mesh.Mesh{Dim: int(p.GetDim()), Points: p.GetPoints(), Cells: p.GetCells(), Tags: p.GetTags()},
		Regions: each(p.GetRegions(), func(r *wire.Region) fem.Region {
			return fem.Region{
				Tag: r.GetTag(), LogDiffusion: r.GetLogDiffusion(), LogGrowthMean: r.GetLogGrowthMean(),
				LogGrowthVariance: r.GetLogGrowthVariance(), CorrelationLength: r.GetCorrelationLength(),
			}
		}),
		Initial: p.GetInitial(), Step: p.GetStep(), CandidateSteps: decodeInts(p.GetCandidateSteps()), NoiseVariance: p.GetNoiseVariance(),
	}
	return problem, each(p.GetSensors(), func(s *wire.Sensor) fem.Sensor {
		return fem.Sensor{Position: s.GetPosition(), NoiseVariance: s.GetNoiseVariance()}
	})
}

// Fingerprint identifies the physics that a surrogate stands for. Stored models
// carry it, so its recipe must never change. It ignores how regions are
// numbered and cells oriented, and digits beyond float32, in which processors
// and file formats may differ.
func Fingerprint(p fem.Problem) string {
	var text []byte
	integers := func(values ...int32) {
		for _, value := range values {
			text = binary.LittleEndian.AppendUint32(text, uint32(value))
		}
	}
	reals := func(values ...float64) {
		for _, value := range values {
			if math.Abs(value) < 1e-30 {
				value = 0
			}
			text = binary.LittleEndian.AppendUint32(text, math.Float32bits(float32(value)))
		}
	}
	integers(int32(p.Mesh.Dim), int32(p.Mesh.NumNodes()), int32(p.Mesh.NumCells()))
	reals(p.Mesh.Points...)
	regions := map[int32]fem.Region{}
	for _, r := range p.Regions {
		regions[r.Tag] = r
	}
	for cell, tag := range p.Mesh.Tags {
		r := regions[tag]
		integers(slices.Sorted(slices.Values(p.Mesh.Cell(cell)))...)
		reals(r.LogDiffusion, r.LogGrowthMean, r.LogGrowthVariance, r.CorrelationLength)
	}
	reals(p.Initial...)
	reals(p.Step, p.NoiseVariance)
	integers(encodeInts(p.CandidateSteps)...)
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:])
}
