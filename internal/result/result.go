// Package result defines what the commands find, as they write it in JSON. Days
// are in the study's time unit, information is in nats, errors are fractions.
package result

import (
	"strconv"
	"strings"
	"time"

	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/calendar"
)

// FormatVersion is the version of every JSON result.
const FormatVersion = 1

// Record is what is needed to repeat a command, and what it warned of.
type Record struct {
	FormatVersion int           `json:"format_version"`
	Command       string        `json:"command"`
	Version       string        `json:"version"`
	Seed          uint64        `json:"seed"`
	Backend       string        `json:"backend"`
	Simulator     string        `json:"simulator,omitempty"` // the name of the model that stands in place of FEM
	Settings      Settings      `json:"settings"`
	Choice        string        `json:"choice,omitempty"` // of the settings that were left open, and why
	ModelSHA256   string        `json:"model_sha256,omitempty"`
	Surrogate     *OwnSurrogate `json:"subject_surrogate,omitempty"`
	Space
	Start         string          `json:"start,omitempty"`          // the date of day 0
	Until         *float64        `json:"until,omitempty"`          // scans after this day were not fitted
	ScanFiles     []string        `json:"scan_files,omitempty"`     // DAY=FILE
	ParameterFile string          `json:"parameter_file,omitempty"` // the truth of a run, or what was simulated
	Inputs        []formats.Input `json:"inputs"`
	Study         string          `json:"study"` // the text of the study file
	Warnings      []string        `json:"warnings"`
}

// OwnSurrogate describes a surrogate that was made for the subject's posterior.
type OwnSurrogate struct {
	Draws     int     `json:"training_draws"`
	Inherited int     `json:"inherited_draws"` // of those, from before the last scan
	GainError float64 `json:"gain_error"`      // bounds that of a design's added gain, with a chance of 95%
}

// Exact names the model that a surrogate stands for, within a sentence.
type Exact string

// Exact returns "FEM" or "the simulator".
func (r Record) Exact() Exact {
	if r.Simulator != "" {
		return "the simulator"
	}
	return "FEM"
}

// Title returns the name at the start of a sentence.
func (e Exact) Title() string { return strings.ToUpper(string(e[:1])) + string(e[1:]) }

// Date returns that of a day, or "" if days have no dates.
func (r Record) Date(day float64) string {
	start, err := calendar.Parse(r.Start)
	if err != nil {
		return ""
	}
	return start.AddDays(day).String()
}

// Time returns that of a day, if days have dates.
func (r Record) Time(day float64) (time.Time, bool) {
	start, err := calendar.Parse(r.Start)
	return start.AddDays(day).Time(), err == nil
}

// DayName returns "day 7", with its date if it has one.
func (r Record) DayName(day float64) string {
	name := "day " + strconv.FormatFloat(day, 'g', 8, 64)
	if date := r.Date(day); date != "" {
		name += " (" + date + ")"
	}
	return name
}

// Settings are the design options after flags and defaults.
type Settings struct {
	Candidates   []float64 `json:"candidates"`
	Scans        int       `json:"scans"`
	Sensors      int       `json:"sensors,omitempty"`
	Samples      int       `json:"samples"`
	Rank         int       `json:"rank"`
	Search       string    `json:"search"`
	Estimator    string    `json:"estimator"`
	Policy       string    `json:"policy"`
	Criterion    string    `json:"criterion"`
	ErrorRate    float64   `json:"error_rate"`
	InnerSamples int       `json:"inner_samples"`
	LeastGap     float64   `json:"least_gap,omitempty"`
	Repeats      int       `json:"repeats,omitempty"`
}

// ByDelay reports whether the criterion is the delay.
func (s Settings) ByDelay() bool { return s.Criterion == "delay" }

// Sampled names what designs are compared on, as its flag does.
func (s Settings) Sampled() string {
	if s.ByDelay() {
		return "draws"
	}
	return "samples"
}

// Mean is a Monte Carlo estimate.
type Mean struct {
	Value  float64 `json:"mean"`
	StdErr float64 `json:"stderr"`
}

// Solves counts the information gains behind a result.
type Solves struct {
	InformationGains int `json:"information_gains"`
	Unconverged      int `json:"unconverged"`    // averaged in, although the MAP search stopped early
	FailedSamples    int `json:"failed_samples"` // left out for every design
}

// Simulation is the result of simulate.
type Simulation struct {
	Days  []float64 `json:"days"`
	Nodes int       `json:"nodes"`
	Peak  []float64 `json:"peak,omitempty"` // the largest value of the state on each day
	Size  []float64 `json:"size,omitempty"` // ∫ u on each day
	// A simulator has its outputs on each day instead.
	Outputs        [][]float64     `json:"outputs,omitempty"`
	Discretisation *Discretisation `json:"discretisation,omitempty"`
	Record
}

// Training is the result of train.
type Training struct {
	Days          []float64 `json:"days"`
	StateError    []float64 `json:"pto_error"`
	JacobianError []float64 `json:"jacobian_error"`
	Architecture  string    `json:"architecture"`
	TestSamples   int       `json:"test_samples"`
	Record
}
