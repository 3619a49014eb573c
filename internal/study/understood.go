package study

// Understander is [Tables] that can say how they took a subject's files.
type Understander interface{ Understood() Understood }

// Understood is what a user checks against the subject's chart.
type Understood struct {
	Treatments []TreatmentSummary `json:"treatments,omitempty"`
	Surgeries  []SurgerySummary   `json:"surgeries,omitempty"`
	Visits     []VisitSummary     `json:"visits,omitempty"`
}

// Moment is a day, with its date if the study has a start.
type Moment struct {
	Day  float64 `json:"day"`
	Date string  `json:"date,omitempty"`
}

// Moment returns that of a day.
func (s *Study) Moment(day float64) Moment { return Moment{day, s.Date(day)} }

// TreatmentSummary is the radiotherapy, or a drug.
type TreatmentSummary struct {
	Name      string        `json:"name"`
	Unit      string        `json:"unit,omitempty"`
	Doses     []DoseSummary `json:"doses"`
	Total     float64       `json:"total"`
	DecayRate float64       `json:"decay_rate,omitempty"`
}

// DoseSummary is one dose.
type DoseSummary struct {
	Moment
	Amount float64 `json:"amount"`
}

// SurgerySummary has the volume that was removed from the mesh.
type SurgerySummary struct {
	Moment
	Volume float64 `json:"volume"`
}

// VisitSummary is one scan. Its typical value is the median within the tumour.
type VisitSummary struct {
	Moment
	File    string   `json:"file"`
	Kind    string   `json:"kind"`
	Volume  *float64 `json:"volume,omitempty"`
	Typical *float64 `json:"typical,omitempty"`
	Water   float64  `json:"water,omitempty"`   // its ADC, in the map's unit
	Missing int      `json:"missing,omitempty"` // voxels of the outline
}
