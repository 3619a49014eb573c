package fem

import (
	"cmp"
	"math"
	"slices"
)

const (
	// lumpingTolerance bounds the error in log u, for each unit of log kill, that
	// comes of taking a drug's kill in lumps.
	lumpingTolerance = 2e-4
	mostLumps        = 16
	// negligibleShift is the error in log u for which a lump is moved to the end
	// of a growth, where it costs nothing.
	negligibleShift = 1e-6
)

// treatment cuts growth at the times of kills.
type treatment struct {
	*Model
	rate      float64               // the largest of the regions' typical rates
	exposures map[float64]*exposure // by their dose
}

// kill multiplies u by exp(−weight) just after a time, if its scalar is at its mean.
type kill struct {
	time float64
	term
	exposure *exposure // in place of the term, if the kill follows a map
}

func (m *Model) newTreatment() treatment {
	t := treatment{Model: m, exposures: map[float64]*exposure{}}
	for _, r := range m.problem.Regions {
		t.rate = max(t.rate, math.Exp(r.LogGrowthMean))
	}
	return t
}

// growth returns the moves from one time to another.
func (t treatment) growth(from, to float64) []move {
	kills := t.irradiation(from, to)
	for drug := range t.problem.Drugs {
		kills = append(kills, t.chemotherapy(drug, from, to)...)
	}
	slices.SortStableFunc(kills, func(a, b kill) int { return cmp.Compare(a.time, b.time) })
	var moves []move
	for _, k := range append(kills, kill{time: to}) {
		if len(moves) == 0 || k.time > from || moves[len(moves)-1].event != nil && k.weight > 0 {
			moves, from = append(moves, move{from: from, to: k.time, day: -1}), k.time
		}
		if last := &moves[len(moves)-1]; k.weight > 0 {
			last.kills = append(last.kills, k.term)
		} else if k.exposure != nil {
			moves = append(moves, move{from: from, to: from, day: -1, event: k.exposure})
		}
	}
	return moves
}

func (t treatment) irradiation(from, to float64) (kills []kill) {
	r := t.problem.Radiotherapy
	for _, dose := range r.Doses {
		if justAfter := dose.Day * (1 + instant); from <= justAfter && justAfter < to {
			kills = append(kills, t.dose(max(dose.Day, from), dose.Amount))
		}
	}
	return kills
}

func (t treatment) dose(time, amount float64) kill {
	r := t.problem.Radiotherapy
	if r.Map == nil {
		return kill{time: time, term: term{t.tail.entry(Alpha, 0), r.effect(amount)}}
	}
	if t.exposures[amount] == nil {
		t.exposures[amount] = t.newExposure(amount)
	}
	return kill{time: time, exposure: t.exposures[amount]}
}

// chemotherapy follows a drug's rate of kill from dose to dose.
func (t treatment) chemotherapy(index int, from, to float64) (kills []kill) {
	drug := t.problem.Drugs[index]
	killRate, start := 0.0, from
	lumpUntil := func(end float64) {
		for _, k := range t.lumps(killRate, drug.DecayRate, end-start) {
			if k.time = min(start+k.time, end); k.weight*t.rate*(to-k.time) < negligibleShift {
				k.time = to
			}
			k.entry = t.tail.entry(Sensitivity, index)
			kills = append(kills, k)
		}
		killRate, start = killRate*math.Exp(-drug.DecayRate*(end-start)), end
	}
	for _, dose := range drug.Doses {
		if dose.Day >= to {
			break
		}
		if dose.Day > start {
			lumpUntil(dose.Day)
		}
		killRate += math.Exp(drug.LogSensitivity.Mean-drug.DecayRate*(start-dose.Day)) * dose.Amount / drug.ReferenceDose
	}
	lumpUntil(to)
	return kills
}

// lumps cuts the kill of a decaying rate into equal parts, each at its mean time.
// Their sum is exact, and so is the state where the tumour is not crowded.
func (t treatment) lumps(killRate, decay, duration float64) (kills []kill) {
	decay = max(decay, 1e-5/duration) // slower would only lose digits
	fallen := -math.Expm1(-decay * duration)
	total := killRate * fallen / decay
	if !(total > 1e-12) {
		return nil
	}
	growth := t.rate * min(duration, math.Sqrt(12)/decay)
	count := min(math.Ceil(math.Sqrt(growth*(total+growth)/12/lumpingTolerance)), mostLumps)
	count = max(count, 1)
	start := 0.0
	for k := 1.0; k <= count; k++ {
		end := min(-math.Log1p(-fallen*k/count)/decay, duration)
		kills = append(kills, kill{time: start + 1/decay - (end-start)/math.Expm1(decay*(end-start)), term: term{weight: total / count}})
		start = end
	}
	return kills
}
