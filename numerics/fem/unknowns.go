package fem

import (
	"math"
	"slices"
)

// Kind says which scalar of a Problem is meant.
type Kind int

// The kinds, in the order that they have in z.
const (
	Diffusion      Kind = iota // log D of a region
	Capacity                   // log θ
	GrowthShift                // s
	Alpha                      // log α
	Sensitivity                // of a drug, as its logarithm
	WhiteDiffusion             // log D of white matter
	SeedDepth                  // these three are the scalars of a [Seed]
	SeedLead
	SeedEdge
	Auxiliary
)

// Unknown is a scalar that is inferred beside the field. Its value is
// Prior.Mean + √Prior.Variance · z[Position].
type Unknown struct {
	Kind     Kind
	Index    int // into Regions for Diffusion, Drugs for Sensitivity, and Auxiliaries for Auxiliary
	Prior    Scalar
	Position int
	// FieldPosition is that of its deviation in what ParameterToField gives.
	FieldPosition int
}

// Unknowns lists the scalars that have a variance. They follow the field in z.
// After them comes the drift, if any: the change of log τ in each whole day.
func (m *Model) Unknowns() []Unknown {
	unknowns := slices.Clone(m.tail.unknowns)
	for i := range unknowns {
		unknowns[i].Position = m.FieldSize() + i
	}
	return unknowns
}

// tail is the part of z past the field.
type tail struct {
	unknowns  []Unknown
	driftDays int
	driftStep float64 // the deviation of one day's change in log τ
}

func (p Problem) tail() tail {
	var t tail
	add := func(kind Kind, index int, prior Scalar) {
		if prior.Variance > 0 {
			t.unknowns = append(t.unknowns, Unknown{Kind: kind, Index: index, Prior: prior, FieldPosition: len(p.Initial) + len(t.unknowns)})
		}
	}
	for i, r := range p.Regions {
		add(Diffusion, i, Scalar{r.LogDiffusion, r.LogDiffusionVariance})
	}
	add(Capacity, 0, p.Tumour.LogCapacity)
	add(GrowthShift, 0, Scalar{Variance: p.Tumour.GrowthShiftVariance})
	add(Alpha, 0, p.Radiotherapy.LogAlpha)
	for i, drug := range p.Drugs {
		add(Sensitivity, i, drug.LogSensitivity)
	}
	if p.WhiteMatter.Share != nil {
		add(WhiteDiffusion, 0, p.WhiteMatter.LogDiffusion)
	}
	if s := p.Seed; s != nil {
		add(SeedDepth, 0, s.LogitDepth)
		add(SeedLead, 0, s.LogLead)
		add(SeedEdge, 0, s.LogitEdge)
	}
	for i, prior := range p.Auxiliaries {
		add(Auxiliary, i, prior)
	}
	if p.Tumour.DriftVariance > 0 {
		days := p.days()
		t.driftDays, t.driftStep = int(math.Ceil(days[len(days)-1])), math.Sqrt(p.Tumour.DriftVariance)
	}
	return t
}

func (t tail) size() int { return len(t.unknowns) + t.driftDays }

// logDepth is the entry of a laneTail that follows from a seed's depth.
func (t tail) logDepth() int { return t.size() + 1 }

// entry returns the place of a scalar in the tail, or its size for a known one.
func (t tail) entry(kind Kind, index int) int {
	for entry, u := range t.unknowns {
		if u.Kind == kind && u.Index == index {
			return entry
		}
	}
	return t.size()
}

// colour takes the tail of z, in place, to the scalars' deviations from their
// means and to log τ at the end of each day.
func (t tail) colour(x []float64) {
	sum := 0.0
	for i, z := range t.scale(x, 1) {
		sum += z
		x[len(t.unknowns)+i] = sum
	}
}

// colourTransposed multiplies by the transpose of colour.
func (t tail) colourTransposed(x []float64) {
	drift := t.scale(x, 1)
	for i := len(drift) - 2; i >= 0; i-- {
		drift[i] += drift[i+1]
	}
}

// whiten undoes colour.
func (t tail) whiten(x []float64) {
	drift := t.scale(x, -1)
	for i := len(drift) - 1; i > 0; i-- {
		drift[i] -= drift[i-1]
	}
}

// scale multiplies each entry by a power of its prior deviation, and returns
// those of the drift.
func (t tail) scale(x []float64, power float64) (drift []float64) {
	for i, u := range t.unknowns {
		x[i] *= math.Pow(u.Prior.Variance, power/2)
	}
	drift = x[len(t.unknowns):]
	factor := math.Pow(t.driftStep, power)
	for i := range drift {
		drift[i] *= factor
	}
	return drift
}
