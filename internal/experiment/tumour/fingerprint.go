package tumour

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
	"slices"
	"strconv"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/numerics/fem"
)

// fingerprint identifies the physics that a surrogate stands for. Stored models
// carry it, so its recipe must never change. It ignores how regions are
// numbered and cells oriented, and digits beyond float32, in which processors
// and file formats may differ.
func fingerprint(p fem.Problem) string {
	text := make([]byte, 0, 4*(2*len(p.Mesh.Points)+3*len(p.Mesh.Cells)))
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
	var corners []int32
	for cell, tag := range p.Mesh.Tags {
		r := regions[tag]
		corners = append(corners[:0], p.Mesh.Cell(cell)...)
		slices.Sort(corners)
		integers(corners...)
		reals(r.LogDiffusion, r.LogGrowthMean, r.LogGrowthVariance, r.CorrelationLength)
	}
	reals(p.Initial...)
	reals(p.Step, p.NoiseVariance)
	integers(each.Convert[int32](p.CandidateSteps)...)
	// What follows adds nothing for a problem that a model of version 1 could stand for.
	reals(p.Days...)
	if p.Scheme == fem.Split {
		text = append(text, p.Scheme...)
		treatment := func(log fem.Scalar, doses []fem.Dose, constants ...float64) {
			integers(int32(len(doses)))
			reals(append(constants, log.Mean, log.Variance)...)
			for _, dose := range doses {
				reals(dose.Day, dose.Amount)
			}
		}
		for _, r := range p.Regions {
			reals(r.LogDiffusionVariance)
		}
		reals(p.Tumour.LogCapacity.Mean, p.Tumour.LogCapacity.Variance, p.Tumour.GrowthShiftVariance, p.Tumour.DriftVariance)
		treatment(p.Radiotherapy.LogAlpha, p.Radiotherapy.Doses, p.Radiotherapy.AlphaBetaRatio)
		for _, drug := range p.Drugs {
			treatment(drug.LogSensitivity, drug.Doses, drug.DecayRate, drug.ReferenceDose)
		}
	}
	// Each of these adds nothing where it is absent.
	part := func(name string, shares []float64, scalars ...fem.Scalar) {
		if len(shares)+len(scalars) > 0 {
			text = append(text, name...)
			reals(shares...)
		}
		for _, s := range scalars {
			reals(s.Mean, s.Variance)
		}
	}
	part("dose map", p.Radiotherapy.Map)
	part("auxiliaries", nil, p.Auxiliaries...)
	for _, s := range p.Surgeries {
		part("surgery", s.Cavity, fem.Scalar{Mean: s.Day})
	}
	if w := p.WhiteMatter; w.Share != nil {
		part("white matter", w.Share, w.LogDiffusion)
	}
	if s := p.Seed; s != nil {
		part("seed "+strconv.FormatBool(s.IsMeasured), s.Inside, s.LogitDepth, s.LogLead, s.LogitEdge)
	}
	if p.GrowthSpacing > 0 {
		part("grid", []float64{p.GrowthSpacing})
	}
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:])
}
