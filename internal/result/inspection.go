package result

// Inspection is what inspect finds of a simulator.
type Inspection struct {
	Simulator  string `json:"simulator"`
	Parameters int    `json:"parameters"`
	Days       int    `json:"days"`
	Outputs    int    `json:"outputs"` // of a day
	Vectors    int    `json:"output_vectors"`
	Goal       string `json:"goal,omitempty"`
	// Signal is how far one draw from the prior moves all outputs, in units of their noise.
	Signal float64 `json:"signal"`

	Seconds map[string]float64 `json:"seconds_per_call"` // for each route that is used
	Step    float64            `json:"difference_step,omitempty"`
	Central bool               `json:"central_differences,omitempty"`
	// Errors are relative. The first two are against central differences, and the
	// last is of Gradient against ApplyJacobian.
	TangentError  float64  `json:"tangent_error"`
	GradientError *float64 `json:"gradient_error,omitempty"`
	AdjointError  *float64 `json:"adjoint_error,omitempty"`

	Designs  float64  `json:"designs"` // that the study's search scores
	Samples  int      `json:"samples"`
	Costs    []Cost   `json:"costs"`
	Warnings []string `json:"warnings"`
}

// Cost estimates what one way to plan asks of a simulator.
type Cost struct {
	Backend   string  `json:"backend"`
	Estimator string  `json:"estimator,omitempty"`
	Calls     float64 `json:"calls"`
	Seconds   float64 `json:"seconds"` // of one server
}
