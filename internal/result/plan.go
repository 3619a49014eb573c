package result

// Plan is the result of plan.
type Plan struct {
	Stage
	Record
}

// Run is the result of run.
type Run struct {
	Design        []float64 `json:"design"`
	Sensors       []string  `json:"sensors,omitempty"`
	StaticDesign  []float64 `json:"static_design"`
	UniformDesign []float64 `json:"uniform_design"`
	RealisedGain  float64   `json:"realised_gain"` // from the subject's own scans
	Stages        []Stage   `json:"stages"`
	Record
}

// Stage is the advice before one scan.
type Stage struct {
	NextDay   float64   `json:"next_day"`
	Best      []float64 `json:"best"` // past scans included
	Sensors   []string  `json:"sensors,omitempty"`
	Scanned   []float64 `json:"scanned"`
	Separated bool      `json:"separated"` // the best leads the runner-up by over two standard errors
	Solves
	Designs  []Design      `json:"designs"` // best first
	Verified *Verification `json:"verified,omitempty"`
}

// Design is what the samples say of one design.
type Design struct {
	Days    []float64 `json:"days"`
	Sensors []string  `json:"sensors,omitempty"`
	Samples int       `json:"samples"`
	CEIG    float64   `json:"ceig"`
	StdErr  float64   `json:"stderr"`

	// The gap to the best is in nats, or in variance for the a-optimal criterion.
	Gap       float64 `json:"gap"`
	GapStdErr float64 `json:"gap_stderr"`

	// For the a-optimal criterion: the expected posterior variance, integrated.
	Variance *Mean `json:"variance,omitempty"`

	// For the importance estimator: the Laplace value minus CEIG, and how many of
	// the inner samples counted.
	LaplaceError     *Mean   `json:"laplace_error,omitempty"`
	EffectiveSamples float64 `json:"effective_sample_size,omitempty"`
}

// Verification is FEM's opinion on designs that the surrogate ranked.
type Verification struct {
	Solves
	Designs []Verified `json:"designs"` // in the surrogate's order
}

// Verified is a design whose estimates were corrected by FEM.
type Verified struct {
	Days       []float64 `json:"days"`
	Sensors    []string  `json:"sensors,omitempty"`
	Samples    int       `json:"samples"`    // on which both backends scored it
	FEM        float64   `json:"fem"`        // the mean gain on those
	Surrogate  float64   `json:"surrogate"`  // likewise
	Correction Mean      `json:"correction"` // FEM minus the surrogate
	CEIG       float64   `json:"ceig"`
	StdErr     float64   `json:"stderr"`
	Gap        float64   `json:"gap"` // behind the surrogate's best; negative if FEM prefers this one
	GapStdErr  float64   `json:"gap_stderr"`
}
