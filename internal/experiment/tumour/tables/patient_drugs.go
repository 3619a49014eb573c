package tables

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/formats/doses"
	"github.com/sboed/sboed/internal/formats/patient"
)

const (
	// usualKillRate is the middle of the prior of a drug's sensitivity, a day.
	usualKillRate = 1 / (math.E * math.E)
	// strongestDose bounds the logarithm of the factor by which one dose then shrinks a tumour.
	strongestDose = 0.3
)

// starterDrug is a table of [chemotherapy].
type starterDrug struct {
	patient.Drug
	Table                                 string
	Sensitivity, DecayRate, ReferenceDose float64
}

// Drugs gives each its decay, and a sensitivity that suits it: a dose kills
// exp(sensitivity / decay) in all, so one that lingers must kill more slowly.
func (p *patientStarter) Drugs() (drugs []starterDrug) {
	for _, drug := range p.Chemotherapy {
		d := starterDrug{Drug: drug, Table: cmp.Or(drug.Name, "drug"), ReferenceDose: cmp.Or(largest(ascending(drug.Doses)), 1)}
		for slices.ContainsFunc(drugs, func(other starterDrug) bool { return other.Table == d.Table }) {
			d.Table += "_2"
		}
		d.DecayRate = cmp.Or(drug.Medicine, doses.Temozolomide).DecayRate()
		d.Sensitivity = min(usualKillRate*max(1, d.DecayRate/doses.Temozolomide.DecayRate()), strongestDose*d.DecayRate)
		drugs = append(drugs, d)
	}
	return drugs
}

// guessedDecays warns of the drugs that get temozolomide's decay for want of their own.
func (p *patientStarter) guessedDecays() (warnings []string) {
	for _, d := range p.Drugs() {
		cause := fmt.Sprintf("the drug %.40q is not a common one", d.Name)
		if d.Name == "" {
			cause = "it has doses that name no drug"
		}
		if d.Medicine == nil {
			warnings = append(warnings, fmt.Sprintf("%s, so decay_rate under [chemotherapy.%s] is a guess, that of temozolomide; "+
				"set it to 16.6 over the half-life in hours", cause, tomlKey(d.Table)))
		}
	}
	return warnings
}
