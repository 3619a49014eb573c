package tumour

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/numerics/fem"
)

// fingerprint identifies the physics that a surrogate stands for. Stored models
// carry it, so its recipe must never change. It ignores how regions are
// numbered and cells oriented, and digits beyond float32, in which processors
// and file formats may differ.
func fingerprint(p fem.Problem) string {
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
	integers(each.Convert[int32](p.CandidateSteps)...)
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:])
}
