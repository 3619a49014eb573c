// Package result defines what the commands find, as they write it in JSON. Days
// are in the study's time unit, information is in nats, errors are fractions.
package result

import "github.com/sboed/sboed/internal/formats"

// FormatVersion is the version of every JSON result.
const FormatVersion = 1

// Record is what is needed to repeat a command, and what it warned of.
type Record struct {
	FormatVersion int             `json:"format_version"`
	Command       string          `json:"command"`
	Version       string          `json:"version"`
	Seed          uint64          `json:"seed"`
	Backend       string          `json:"backend"`
	Settings      Settings        `json:"settings"`
	ModelSHA256   string          `json:"model_sha256,omitempty"`
	ScanFiles     []string        `json:"scan_files,omitempty"`     // DAY=FILE
	ParameterFile string          `json:"parameter_file,omitempty"` // the truth of a run, or what was simulated
	Inputs        []formats.Input `json:"inputs"`
	Study         string          `json:"study"` // the text of the study file
	Warnings      []string        `json:"warnings"`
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
	Peak  []float64 `json:"peak"` // the largest value of the state on each day
	Size  []float64 `json:"size"` // ∫ u on each day
	Record
}

// Inference is the result of infer.
type Inference struct {
	Days             []float64 `json:"days"`
	InformationGain  float64   `json:"information_gain"`
	EigenvalueTerm   float64   `json:"eigenvalue_term"`
	MAPTerm          float64   `json:"map_term"`
	Eigenvalues      []float64 `json:"eigenvalues"`
	Converged        bool      `json:"converged"`
	NewtonIterations int       `json:"newton_iterations"`
	CGIterations     int       `json:"cg_iterations"`
	Misfit           float64   `json:"misfit"` // over what the noise explains: about 1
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
