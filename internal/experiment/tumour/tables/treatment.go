package tables

import (
	"cmp"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/formats/doses"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/fem"
)

// maxLogVariance bounds the prior variance of a logarithm: a deviation of 10 is a factor of 22,000.
const maxLogVariance = 100

// variance checks the prior variance of a logarithm, which is 0 if that is known.
func (l loader) variance(name string, value float64) float64 {
	study.Within(l.Document, name, value, 0, maxLogVariance)
	return value
}

// scalar checks a logarithm and the key of its variance.
func (l loader) scalar(name string, mean, variance float64) fem.Scalar {
	study.Within(l.Document, name, mean, -maxLog, maxLog)
	return fem.Scalar{Mean: mean, Variance: l.variance(name+"_variance", variance)}
}

func (l loader) loadTumour() {
	t := l.keys.Tumour
	l.needSplit("tumour", "radiotherapy", "chemotherapy")
	l.Positive("tumour.growth_spacing", t.GrowthSpacing)
	l.study.EstimateField, l.study.Problem.GrowthSpacing = t.EstimateGrowthVariance, t.GrowthSpacing
	l.study.Problem.Tumour = fem.Tumour{
		LogCapacity:         l.scalar("tumour.log_capacity", t.LogCapacity, t.LogCapacityVariance),
		GrowthShiftVariance: l.variance("tumour.growth_shift_variance", t.GrowthShiftVariance),
		DriftVariance:       l.variance("tumour.drift_variance", t.DriftVariance),
	}
}

// fullest returns the highest density that a state may well reach.
func (s *Study) fullest() float64 {
	capacity := s.Problem.Tumour.LogCapacity
	return max(1, math.Exp(capacity.Mean+2*math.Sqrt(capacity.Variance)))
}

func (l loader) loadRadiotherapy() {
	if !l.Has("radiotherapy") {
		return
	}
	t := l.keys.Radiotherapy
	l.Require("radiotherapy", "log_alpha", "doses")
	l.Positive("radiotherapy.alpha_beta_ratio", t.AlphaBetaRatio)
	logAlpha := l.scalar("radiotherapy.log_alpha", t.LogAlpha, t.LogAlphaVariance)
	given := l.doses("radiotherapy.doses", t.Doses, doses.Radiation, "").doses
	early, _ := slices.BinarySearchFunc(given, 0.0, func(dose fem.Dose, day float64) int { return cmp.Compare(dose.Day, day) })
	if early > 0 {
		l.Warnf("radiotherapy.doses", "has %d before day 0, which are left out, since the initial state shows their effect", early)
	}
	l.study.Problem.Radiotherapy = fem.Radiotherapy{LogAlpha: logAlpha, AlphaBetaRatio: t.AlphaBetaRatio, Doses: given[early:]}
}

func (l loader) loadDrugs() {
	s := l.study
	s.DrugNames = study.InOrder(l.Document, "chemotherapy", l.keys.Chemotherapy)
	for _, name := range s.DrugNames {
		t, table := l.keys.Chemotherapy[name], "chemotherapy."+name
		l.Require(table, "log_sensitivity", "doses")
		l.Positive(table+".decay_rate", t.DecayRate)
		l.Positive(table+".reference_dose", t.ReferenceDose)
		given := l.doses(table+".doses", t.Doses, doses.Drug, name)
		drug := fem.Drug{
			LogSensitivity: l.scalar(table+".log_sensitivity", t.LogSensitivity, t.LogSensitivityVariance),
			DecayRate:      t.DecayRate, Doses: given.doses,
		}
		if given.medicine == nil {
			l.Require(table, "decay_rate")
		} else {
			drug.DecayRate = cmp.Or(t.DecayRate, given.medicine.DecayRate())
		}
		drug.ReferenceDose = cmp.Or(t.ReferenceDose, largest(drug.Doses), 1)
		s.Problem.Drugs, s.drugUnits = append(s.Problem.Drugs, drug), append(s.drugUnits, given.unit)
	}
}

func largest(given []fem.Dose) (amount float64) {
	for _, dose := range given {
		amount = max(amount, dose.Amount)
	}
	return amount
}
