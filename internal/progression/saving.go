package progression

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/numerics/laplace"
)

// resampleStream is the random stream of the bootstrap.
const resampleStream = 0xb0075

// Saving is the share of a fixed schedule's scans that scanning by risk does without,
// at the same mean delay.
type Saving struct {
	Share, StdErr float64
	// Matched is false if no two risks have that delay between them. Share is then that
	// of the nearest: the highest risk if Sooner, and else the lowest.
	Matched, Sooner bool
}

// Save compares trials at ascending risks with a fixed schedule's. The error comes
// from drawing the subjects again.
func Save(byRisk []Trial, fixed Trial, seed uint64) Saving {
	const resamples = 1000
	saving := saveBy(floats.Sum, byRisk, fixed)
	rng, chosen, shares := laplace.NewStream(seed, resampleStream), make([]int, len(fixed.Scans)), make([]float64, resamples)
	for r := range shares {
		for i := range chosen {
			chosen[i] = rng.IntN(len(chosen))
		}
		shares[r] = saveBy(func(values []float64) float64 { return floats.Sum(each.At(values, chosen)) }, byRisk, fixed).Share
	}
	saving.StdErr = stat.StdDev(shares, nil)
	return saving
}

// saveBy goes along the line that joins the trials until it has the fixed schedule's delay.
func saveBy(total func([]float64) float64, byRisk []Trial, fixed Trial) Saving {
	wanted, usual := total(fixed.Delays), total(fixed.Scans)
	scans, delay := total(byRisk[0].Scans), total(byRisk[0].Delays)
	if delay > wanted {
		return Saving{Share: 1 - scans/usual}
	}
	for _, t := range byRisk[1:] {
		nextScans, nextDelay := total(t.Scans), total(t.Delays)
		if nextDelay > wanted {
			return Saving{Share: 1 - (scans+(nextScans-scans)*(wanted-delay)/(nextDelay-delay))/usual, Matched: true}
		}
		scans, delay = nextScans, nextDelay
	}
	return Saving{Share: 1 - scans/usual, Sooner: true}
}
