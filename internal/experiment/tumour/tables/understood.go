package tables

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/fem"
)

// Understood lists the treatments and the visits, as the model takes them.
func (s *Study) Understood() (u study.Understood) {
	if given := s.Problem.Radiotherapy.Doses; len(given) > 0 {
		u.Treatments = append(u.Treatments, s.describeDoses("radiotherapy", "Gy", given))
	}
	for i, drug := range s.Problem.Drugs {
		t := s.describeDoses(s.DrugNames[i], s.drugUnits[i], drug.Doses)
		t.DecayRate = drug.DecayRate
		u.Treatments = append(u.Treatments, t)
	}
	for _, surgery := range s.Problem.Surgeries {
		removed := floats.Dot(s.nodeMeasures(), surgery.Cavity)
		u.Surgeries = append(u.Surgeries, study.SurgerySummary{Moment: s.Moment(surgery.Day), Volume: removed})
	}
	if s.Baseline != nil && !s.isUnknown {
		u.Visits = append(u.Visits, s.describeScan(*s.Baseline))
	}
	for _, scan := range s.Visits {
		u.Visits = append(u.Visits, s.describeScan(scan))
	}
	return u
}

func (s *Study) describeDoses(name, unit string, given []fem.Dose) study.TreatmentSummary {
	t := study.TreatmentSummary{Name: name, Unit: unit, Doses: []study.DoseSummary{}}
	for _, dose := range given {
		t.Doses, t.Total = append(t.Doses, study.DoseSummary{Moment: s.Moment(dose.Day), Amount: dose.Amount}), t.Total+dose.Amount
	}
	return t
}

func (s *Study) describeScan(scan study.Scan) study.VisitSummary {
	v := study.VisitSummary{Moment: s.Moment(scan.Day), File: scan.File, Kind: "density"}
	values := slices.Clone(scan.Values)
	switch m := s.maps[scan.Day]; {
	case m != nil:
		v.Kind, v.Volume, v.Water, v.Missing, values = "ADC", &m.Volume, m.Water, m.missing, []float64{m.Typical}[:min(1, m.Voxels)]
	case scan.Sensors != nil:
		v.Kind = "readings"
	default:
		inside, _ := s.extent(scan)
		v.Volume, values = new(floats.Dot(s.nodeMeasures(), inside)), slices.DeleteFunc(values, func(u float64) bool { return u <= plainLevel })
		if !scan.HasDensity() {
			v.Kind, values = "outlines", nil
		}
	}
	if slices.Sort(values); len(values) > 0 {
		v.Typical = &values[len(values)/2]
	}
	return v
}
