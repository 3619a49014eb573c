package tumour

import (
	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment/tumour/imaging"
	"github.com/sboed/sboed/internal/experiment/tumour/wire"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/mesh"
)

// subject is a problem, with what a study adds to it.
type subject struct {
	problem     fem.Problem
	regionNames []string // in the order of the problem's
	drugNames   []string
	sensors     []fem.Sensor
	limits      []float64 // of detection, for each sensor; or nil
	threshold   float64
	protocol    *imaging.Protocol // nil if scans are plain densities or readings

	goalQuantity string // "" without a goal
	goalDay      int
}

func (s subject) encode() *wire.Problem {
	p := s.problem
	m := &wire.Problem{
		Anatomy: &wire.Anatomy{Dim: int32(p.Mesh.Dim), Points: p.Mesh.Points, Cells: p.Mesh.Cells, Tags: p.Mesh.Tags, Initial: p.Initial},
		Scheme:  string(p.Scheme), Step: p.Step, Days: p.Days, CandidateSteps: each.Convert[int32](p.CandidateSteps), NoiseVariance: p.NoiseVariance,

		LogCapacity: encodeScalar(p.Tumour.LogCapacity), GrowthShiftVariance: p.Tumour.GrowthShiftVariance, DriftVariance: p.Tumour.DriftVariance,
		Radiotherapy: &wire.Radiotherapy{
			LogAlpha: encodeScalar(p.Radiotherapy.LogAlpha), AlphaBetaRatio: p.Radiotherapy.AlphaBetaRatio, Doses: each.Map(p.Radiotherapy.Doses, encodeDose),
		},
		Sensors: each.Map(s.sensors, func(s fem.Sensor) *wire.Sensor {
			return &wire.Sensor{Position: s.Position, NoiseVariance: s.NoiseVariance}
		}),
		Threshold: s.threshold, Goal: &wire.Goal{Day: int32(s.goalDay), Quantity: s.goalQuantity},
	}
	for i, r := range p.Regions {
		m.Anatomy.Regions = append(m.Anatomy.Regions, &wire.Region{
			Name: s.regionNames[i], Tag: r.Tag, LogDiffusion: r.LogDiffusion, LogDiffusionVariance: r.LogDiffusionVariance,
			LogGrowthMean: r.LogGrowthMean, LogGrowthVariance: r.LogGrowthVariance, CorrelationLength: r.CorrelationLength,
		})
	}
	for i, d := range p.Drugs {
		m.Drugs = append(m.Drugs, &wire.Drug{
			Name: s.drugNames[i], LogSensitivity: encodeScalar(d.LogSensitivity), DecayRate: d.DecayRate, ReferenceDose: d.ReferenceDose,
			Doses: each.Map(d.Doses, encodeDose),
		})
	}
	m.Limits = s.limits
	s.encodeClinic(m)
	return m
}

func decode(m *wire.Problem) subject {
	a, rays := m.GetAnatomy(), m.GetRadiotherapy()
	s := subject{
		problem: fem.Problem{
			Mesh: &mesh.Mesh{Dim: int(a.GetDim()), Points: a.GetPoints(), Cells: a.GetCells(), Tags: a.GetTags()},
			Regions: each.Map(a.GetRegions(), func(r *wire.Region) fem.Region {
				return fem.Region{
					Tag: r.GetTag(), LogDiffusion: r.GetLogDiffusion(), LogDiffusionVariance: r.GetLogDiffusionVariance(),
					LogGrowthMean: r.GetLogGrowthMean(), LogGrowthVariance: r.GetLogGrowthVariance(), CorrelationLength: r.GetCorrelationLength(),
				}
			}),
			Initial: a.GetInitial(), Scheme: fem.Scheme(m.GetScheme()), Step: m.GetStep(), NoiseVariance: m.GetNoiseVariance(),
			Days: m.GetDays(), CandidateSteps: each.Convert[int](m.GetCandidateSteps()),

			Tumour: fem.Tumour{LogCapacity: decodeScalar(m.GetLogCapacity()), GrowthShiftVariance: m.GetGrowthShiftVariance(), DriftVariance: m.GetDriftVariance()},
			Radiotherapy: fem.Radiotherapy{
				LogAlpha: decodeScalar(rays.GetLogAlpha()), AlphaBetaRatio: rays.GetAlphaBetaRatio(), Doses: each.Map(rays.GetDoses(), decodeDose),
			},
			Drugs: each.Map(m.GetDrugs(), func(d *wire.Drug) fem.Drug {
				return fem.Drug{
					LogSensitivity: decodeScalar(d.GetLogSensitivity()), DecayRate: d.GetDecayRate(), ReferenceDose: d.GetReferenceDose(),
					Doses: each.Map(d.GetDoses(), decodeDose),
				}
			}),
		},
		regionNames: each.Map(a.GetRegions(), (*wire.Region).GetName), drugNames: each.Map(m.GetDrugs(), (*wire.Drug).GetName),
		sensors: each.Map(m.GetSensors(), func(s *wire.Sensor) fem.Sensor {
			return fem.Sensor{Position: s.GetPosition(), NoiseVariance: s.GetNoiseVariance()}
		}),
		limits: m.GetLimits(), threshold: m.GetThreshold(), goalQuantity: m.GetGoal().GetQuantity(), goalDay: int(m.GetGoal().GetDay()),
	}
	s.decodeClinic(m)
	return s
}

func encodeScalar(s fem.Scalar) *wire.Scalar { return &wire.Scalar{Mean: s.Mean, Variance: s.Variance} }
func decodeScalar(s *wire.Scalar) fem.Scalar {
	return fem.Scalar{Mean: s.GetMean(), Variance: s.GetVariance()}
}
func encodeDose(d fem.Dose) *wire.Dose { return &wire.Dose{Day: d.Day, Amount: d.Amount} }
func decodeDose(d *wire.Dose) fem.Dose { return fem.Dose{Day: d.GetDay(), Amount: d.GetAmount()} }
