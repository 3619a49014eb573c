package tables

import (
	"cmp"
	"fmt"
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
	given := l.doses("radiotherapy.doses", t.Doses, doses.Radiation, "radiotherapy")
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
		l.Require(table, "log_sensitivity", "decay_rate", "doses")
		l.Positive(table+".decay_rate", t.DecayRate)
		l.Positive(table+".reference_dose", t.ReferenceDose)
		drug := fem.Drug{
			LogSensitivity: l.scalar(table+".log_sensitivity", t.LogSensitivity, t.LogSensitivityVariance),
			DecayRate:      t.DecayRate, Doses: l.doses(table+".doses", t.Doses, doses.Drug, name),
		}
		drug.ReferenceDose = cmp.Or(t.ReferenceDose, largest(drug.Doses), 1)
		s.Problem.Drugs = append(s.Problem.Drugs, drug)
	}
}

func largest(given []fem.Dose) (amount float64) {
	for _, dose := range given {
		amount = max(amount, dose.Amount)
	}
	return amount
}

// doses reads a key's list or file, and returns its doses by ascending day.
func (l loader) doses(name string, value study.Literal, kind doses.Kind, treatment string) []fem.Dose {
	var listed []doses.Dose
	switch {
	case l.Err != nil:
	case value.IsText():
		listed = l.dosesInFile(name, value.Text, kind, treatment)
	case value.IsList():
		listed = l.dosesInList(name, value.Items, kind)
	default:
		l.Failf(name, "must be a list such as [[21, 2.0], [22, 2.0]], or the name of a CSV file in quotes")
	}
	if l.Err != nil {
		return nil
	}
	given := ascending(listed)
	for i := 1; i < len(given); i++ {
		if given[i] == given[i-1] {
			l.Warnf(name, "has the dose of %s twice, and both count; if they are meant, give each its time", l.study.DayName(given[i].Day))
			break
		}
	}
	if len(given) > 0 && given[0].Day >= l.study.End {
		l.Warnf(name, "starts on %s, so no dose acts before time.end", l.study.DayName(given[0].Day))
	}
	return given
}

// ascending sorts doses by day, and leaves out those of 0.
func ascending(listed []doses.Dose) (given []fem.Dose) {
	for _, dose := range listed {
		if dose.Amount > 0 {
			given = append(given, fem.Dose{Day: dose.Day, Amount: dose.Amount})
		}
	}
	slices.SortFunc(given, func(a, b fem.Dose) int { return cmp.Or(cmp.Compare(a.Day, b.Day), cmp.Compare(a.Amount, b.Amount)) })
	return given
}

func (l loader) dosesInFile(name, path string, kind doses.Kind, treatment string) []doses.Dose {
	file := l.Open(name, path)
	if file == nil {
		return nil
	}
	listed, warnings, err := doses.Table{Start: l.study.Start, Drug: cmp.Or(file.Part, treatment)}.Parse(file.Data)
	if file.Warn(warnings...); err == nil {
		err = kind.Standardize(listed)
	}
	l.Keep(file.Blame(err))
	return listed
}

func (l loader) dosesInList(name string, items []study.Literal, kind doses.Kind) (listed []doses.Dose) {
	for i, item := range items {
		if len(item.Items) != 2 {
			l.Failf(name, "must be a list of pairs [day, dose], and item %d is not one", i+1)
			return nil
		}
		when, line := item.Items[0], l.Line(name)+item.Items[0].Below
		day := l.Day(name, when)
		amount, ok := item.Items[1].Number()
		if !ok || math.IsNaN(day) || math.IsInf(day, 0) {
			l.FailAt(line, fmt.Errorf("%s has [%.40s, %.40s], but needs a day or date, and a number without a unit", name, when.Text, item.Items[1].Text))
		}
		listed = append(listed, doses.Dose{Day: day, Amount: amount, Place: fmt.Sprintf("line %d: %s, at %s", line, name, when.Text)})
	}
	l.FailAt(0, kind.Standardize(listed))
	return listed
}
