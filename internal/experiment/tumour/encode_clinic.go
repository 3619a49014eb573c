package tumour

import (
	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment/tumour/imaging"
	"github.com/sboed/sboed/internal/experiment/tumour/wire"
	"github.com/sboed/sboed/numerics/fem"
)

// encodeClinic adds the parts that most problems lack. They add no byte where they are absent.
func (s subject) encodeClinic(m *wire.Problem) {
	p := s.problem
	m.Radiotherapy.Map, m.Anatomy.GrowthSpacing = p.Radiotherapy.Map, p.GrowthSpacing
	m.Surgeries = each.Map(p.Surgeries, func(s fem.Surgery) *wire.Surgery { return &wire.Surgery{Day: s.Day, Cavity: s.Cavity} })
	m.Auxiliaries = each.Map(p.Auxiliaries, encodeScalar)
	if w := p.WhiteMatter; w.Share != nil {
		m.Anatomy.WhiteMatter = &wire.WhiteMatter{Share: w.Share, LogDiffusion: encodeScalar(w.LogDiffusion)}
	}
	if seed := p.Seed; seed != nil {
		m.Seed = &wire.Seed{
			Inside: seed.Inside, LogitDepth: encodeScalar(seed.LogitDepth), LogLead: encodeScalar(seed.LogLead),
			LogitEdge: encodeScalar(seed.LogitEdge), IsMeasured: seed.IsMeasured,
		}
	}
	if protocol := s.protocol; protocol != nil {
		m.Protocol = &wire.Protocol{
			LogError: encodeScalar(protocol.LogError), Patch: protocol.Patch,
			Outlines: each.Map(protocol.Outlines, func(o imaging.Outline) *wire.Outline {
				return &wire.Outline{Name: o.Name, LogitLevel: encodeScalar(o.LogitLevel)}
			}),
			Days: each.Map(protocol.Days, func(k imaging.Kind) *wire.ScanKind {
				return &wire.ScanKind{Outlines: each.Convert[int32](k.Outlines), Density: int32(k.Density), IsFirst: k.IsFirst}
			}),
		}
	}
}

func (s *subject) decodeClinic(m *wire.Problem) {
	p, white := &s.problem, m.GetAnatomy().GetWhiteMatter()
	p.Radiotherapy.Map, p.GrowthSpacing = m.GetRadiotherapy().GetMap(), m.GetAnatomy().GetGrowthSpacing()
	p.Surgeries = each.Map(m.GetSurgeries(), func(s *wire.Surgery) fem.Surgery { return fem.Surgery{Day: s.GetDay(), Cavity: s.GetCavity()} })
	p.Auxiliaries = each.Map(m.GetAuxiliaries(), decodeScalar)
	p.WhiteMatter = fem.WhiteMatter{Share: white.GetShare(), LogDiffusion: decodeScalar(white.GetLogDiffusion())}
	if seed := m.GetSeed(); seed != nil {
		p.Seed = &fem.Seed{
			Inside: seed.GetInside(), LogitDepth: decodeScalar(seed.GetLogitDepth()), LogLead: decodeScalar(seed.GetLogLead()),
			LogitEdge: decodeScalar(seed.GetLogitEdge()), IsMeasured: seed.GetIsMeasured(),
		}
	}
	if protocol := m.GetProtocol(); protocol != nil {
		s.protocol = &imaging.Protocol{
			LogError: decodeScalar(protocol.GetLogError()), Patch: protocol.GetPatch(),
			Outlines: each.Map(protocol.GetOutlines(), func(o *wire.Outline) imaging.Outline {
				return imaging.Outline{Name: o.GetName(), LogitLevel: decodeScalar(o.GetLogitLevel())}
			}),
			Days: each.Map(protocol.GetDays(), func(k *wire.ScanKind) imaging.Kind {
				return imaging.Kind{Outlines: each.Convert[int](k.GetOutlines()), Density: imaging.Density(k.GetDensity()), IsFirst: k.GetIsFirst()}
			}),
		}
	}
}
