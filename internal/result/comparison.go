package result

// Comparison is the result of compare: a surrogate beside FEM on fresh samples. Of the errors,
// a subject's own surrogate has only GainError, which is then the largest in the ranking's added gains.
type Comparison struct {
	Architecture  string    `json:"architecture"`
	Days          []float64 `json:"days"`
	StateError    []float64 `json:"pto_error"`
	JacobianError []float64 `json:"jacobian_error"`

	Accuracy             // with a scan on every candidate day
	Sparse     Accuracy  `json:"sparse"` // with scans on SparseDays
	SparseDays []float64 `json:"sparse_days"`
	Solves

	Spectra []Spectrum `json:"spectra"` // of the first samples, with daily scans

	Ranking         Verification `json:"ranking"`          // the surrogate's best designs, and others across its ranking
	RankCorrelation float64      `json:"rank_correlation"` // Spearman's, over those
	NatsLost        Mean         `json:"nats_lost"`        // judged by FEM, by taking the surrogate's best

	FEMSeconds       Times    `json:"fem_seconds"`
	SurrogateSeconds Times    `json:"surrogate_seconds"`
	Speedup          Speedup  `json:"speedup"`
	Offline          *Offline `json:"offline_seconds"` // null for a model that came without its cost file
	PlanGains        int      `json:"plan_gains"`      // that Speedup.Amortized is for: those of the plan
	BreakEven        float64  `json:"break_even"`      // gains after which the surrogate has paid for itself; 0 if unknown or never
	Record
}

// Timing is one kind of solve.
type Timing struct {
	Name                    string
	FEM, Surrogate, Speedup float64
}

// Timings returns those that both backends have. A subject's own surrogate has only whole gains.
func (c *Comparison) Timings() []Timing {
	fem, surrogate, speedup := c.FEMSeconds, c.SurrogateSeconds, c.Speedup
	gain := Timing{"gain", fem.InformationGain, surrogate.InformationGain, speedup.InformationGain}
	if c.Surrogate != nil {
		return []Timing{gain}
	}
	return []Timing{
		{"forward solve", fem.Forward, surrogate.Forward, speedup.Forward},
		{"MAP point", fem.MAP, surrogate.MAP, speedup.MAP},
		{"eigenpairs", fem.Eigenpairs, surrogate.Eigenpairs, speedup.Eigenpairs},
		gain,
	}
}

// Accuracy holds mean relative errors of inverse problems.
type Accuracy struct {
	MAPError            float64 `json:"map_error"`
	EigenvalueTermError float64 `json:"eigenvalue_term_error"`
	MAPTermError        float64 `json:"map_term_error"`
	GainError           float64 `json:"information_gain_error"`
}

// Spectrum holds the eigenvalues of one sample, descending.
type Spectrum struct {
	FEM       []float64 `json:"fem"`
	Surrogate []float64 `json:"surrogate"`
}

// Times are for one of each kind of solve, in a batch, on one core.
type Times struct {
	Forward         float64 `json:"pto"`
	MAP             float64 `json:"map"`
	Eigenpairs      float64 `json:"eigenpairs"`
	InformationGain float64 `json:"information_gain"`
}

// Speedup is FEM's time over the surrogate's.
type Speedup struct {
	Times
	Amortized float64 `json:"amortized"` // with the offline cost; 0 if that is unknown
}

// Offline is what a surrogate took to make, in CPU seconds.
type Offline struct {
	Bases    float64 `json:"bases"`
	Data     float64 `json:"data"`
	Training float64 `json:"training"`
}

// Policies is the result of policies: each policy on the same simulated subjects.
type Policies struct {
	Subjects int       `json:"subjects"`
	Policies []Policy  `json:"policies"` // terminal, static, myopic, uniform, even, and for a goal eig
	FollowUp *FollowUp `json:"follow_up,omitempty"`
	Solves
	Record
}

// Policy is how one policy fared.
type Policy struct {
	Name           string    `json:"name"`
	CommonestDays  []float64 `json:"commonest_days"`
	CommonestShare float64   `json:"commonest_share"`
	RealisedGain   Mean      `json:"realised_gain"`
	ParameterError Mean      `json:"parameter_error"` // ‖MAP − truth‖ / ‖truth − prior mean‖, in L²

	// Paired differences: this policy's minus the uniform schedule's.
	GainOverUniform  Mean `json:"gain_over_uniform"`
	ErrorOverUniform Mean `json:"error_over_uniform"`
	// And minus the even schedule's.
	GainOverEven  Mean `json:"gain_over_even"`
	ErrorOverEven Mean `json:"error_over_even"`

	// If the study has a goal: the absolute error of its forecast, and that minus
	// the terminal policy's.
	GoalError             *Mean `json:"goal_error,omitempty"`
	GoalErrorOverTerminal *Mean `json:"goal_error_over_terminal,omitempty"`
}
