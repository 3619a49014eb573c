package result

// Forecast is the result of forecast.
type Forecast struct {
	Outlook
	Fit            *Fit            `json:"fit,omitempty"` // absent if no scan is fitted
	Discretisation *Discretisation `json:"discretisation,omitempty"`
	Record
}

// Outlook is what posterior draws come to on each day.
type Outlook struct {
	Days        []float64 `json:"days"`
	Dates       []string  `json:"dates,omitempty"`
	Draws       int       `json:"draws"`
	FailedDraws int       `json:"failed_draws"`
	// EffectiveDraws is that of the last day's size or first output, if chains gave the draws.
	EffectiveDraws float64 `json:"effective_draws,omitempty"`

	// A tumour has a size, ∫ u, and a volume, where u passes Threshold.
	Size      []Band  `json:"size,omitempty"`
	Volume    []Band  `json:"volume,omitempty"`
	Threshold float64 `json:"threshold,omitempty"`
	// Outlines go from the outermost inwards. With them, Volume is that of the first.
	Outlines []Outline `json:"outlines,omitempty"`
	// InitialSize and InitialVolume are those of day 0.
	InitialVolume float64     `json:"initial_volume,omitempty"`
	InitialSize   float64     `json:"initial_size,omitempty"`
	Treatments    []Treatment `json:"treatments,omitempty"`
	// A simulator has outputs.
	Outputs []Output `json:"outputs,omitempty"`

	Progression *Progression `json:"progression,omitempty"`

	Checks []Check `json:"checks"` // of the scans that were not fitted
}

// Band is a mean with the 5% and 95% quantiles.
type Band struct {
	Mean float64 `json:"mean"`
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

// Treatment lists the days of the doses of one kind.
type Treatment struct {
	Name string    `json:"name"`
	Days []float64 `json:"days"`
}

// Output is one of a simulator's, through time.
type Output struct {
	Name     string    `json:"name"`
	Bands    []Band    `json:"bands"`
	Readings []Reading `json:"readings,omitempty"`
}

// Reading is a measured value of an output.
type Reading struct {
	Day   float64 `json:"day"`
	Value float64 `json:"value"`
}

// Check scores the forecast on a scan that was not fitted, beside the guess that
// nothing has changed since the last one that was.
type Check struct {
	Agreement
	UnchangedError  *float64 `json:"unchanged_error,omitempty"`
	UnchangedDice   *float64 `json:"unchanged_dice,omitempty"`
	UnchangedSize   *float64 `json:"unchanged_size,omitempty"`
	UnchangedVolume *float64 `json:"unchanged_volume,omitempty"`

	// Expected is the band of the scan's size, its noise included.
	Expected *Band `json:"expected_size,omitempty"`
	// ExpectedVolume is the same for its outermost outline.
	ExpectedVolume *Band    `json:"expected_volume,omitempty"`
	Core           *Capture `json:"core,omitempty"`
	// Inside says that the size, or else the volume, fell in its band, or that no more readings fell
	// outside theirs than chance explains.
	Inside bool `json:"inside"`
}
