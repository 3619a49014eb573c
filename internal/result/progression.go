package result

// Progression is when a quantity of the forecast passes its limit, after the last
// fitted scan. A day beyond the horizon, which is the last of Days, is null.
type Progression struct {
	Quantity string  `json:"quantity"`
	Limit    float64 `json:"limit"` // for an increase, that of the draws' median
	Increase float64 `json:"increase,omitempty"`

	// Now is the median on the first of Days, and Passed says that it is over the limit.
	Now    *float64 `json:"now,omitempty"`
	Passed bool     `json:"already_passed"`
	// An increase counts from LeastDay, which may be to come. RenewedDay is the last scan that showed progression.
	LeastDay   *float64 `json:"least_day,omitempty"`
	RenewedDay *float64 `json:"renewed_day,omitempty"`

	Days        []float64 `json:"days"`
	Probability []float64 `json:"probability"` // of progression by each
	MedianDay   *float64  `json:"median_day"`
	LowDay      *float64  `json:"low_day"`  // 5%
	HighDay     *float64  `json:"high_day"` // 95%

	// DueDay is the last before the probability passes Risk, and Later is a longer wait.
	Risk    float64  `json:"risk,omitempty"`
	DueDay  *float64 `json:"due_day"`
	DueDate string   `json:"due_date,omitempty"`
	Later   *Wait    `json:"later,omitempty"`
}

// Horizon returns the last day, and the probability by then.
func (p *Progression) Horizon() (day, probability float64) {
	return p.Days[len(p.Days)-1], p.Probability[len(p.Days)-1]
}

// Wait is what a first scan on some day would risk.
type Wait struct {
	Day         float64 `json:"day"`
	Probability float64 `json:"probability"`
	Unseen      float64 `json:"unseen"` // the mean time since progression, if it has come by then
}

// Catch is how well a design's scans catch progression.
type Catch struct {
	// Risks has, for each scan to come, the chance that it finds progression if those
	// before it found none. Risk is the first.
	Risk  float64   `json:"risk"`
	Risks []float64 `json:"risks"`

	ExpectedDelay float64 `json:"expected_delay"`
	DelayStdErr   float64 `json:"expected_delay_stderr"`
}

// Cover is how far a stage's best design keeps to the limit on risk.
type Cover struct {
	Overdue bool     `json:"as_soon_as_possible"` // no candidate is early enough for the next scan
	NextDue *float64 `json:"next_due_day"`        // of a scan after its last; null if none is, up to the horizon
	// Fewest are the scans that would keep to it up to the horizon, as far as the candidates allow.
	Fewest []float64 `json:"fewest"`
}

// FollowUp sets ways to time scans side by side, on subjects that are followed until
// a scan finds progression, or up to the horizon.
type FollowUp struct {
	Quantity   string  `json:"quantity"`
	Start      float64 `json:"start_day"`
	Horizon    float64 `json:"horizon_day"`
	Draws      int     `json:"draws"`      // that stand for the belief
	Progressed int     `json:"progressed"` // subjects, by the horizon
	// A scan measures the quantity with a deviation of √(Noise² + (NoiseShare × value)²).
	Noise      float64 `json:"noise"`
	NoiseShare float64 `json:"noise_share"`

	ByRisk []RiskTrial  `json:"by_risk"`
	Fixed  []FixedTrial `json:"fixed"`

	// Saved is the share of the scans of Fixed[1] that scanning by risk saves at its delay.
	// Unless Matched, no two risks have that delay between them, and the nearest is taken.
	Saved   Mean `json:"scans_saved"`
	Matched bool `json:"matched"`
	Sooner  bool `json:"sooner,omitempty"` // even the highest risk has less delay
}

// Trial is the mean number of scans of a subject, and the mean delay.
type Trial struct {
	Scans Mean `json:"scans"`
	Delay Mean `json:"delay"`
}

// FixedTrial scans at an interval.
type FixedTrial struct {
	Interval float64 `json:"interval"`
	Trial
}

// RiskTrial makes each scan as late as a risk allows.
type RiskTrial struct {
	Risk float64 `json:"risk"`
	Trial
	// Early is the share of the subjects that progress before the first scan is due.
	Early Mean `json:"before_due"`
	// Found is the share of all scans that find progression, and Expected what their risks said.
	Found    Mean    `json:"found"`
	Expected float64 `json:"expected"`
	// Effective is how many draws still counted before a subject's last scan, in the median.
	Effective float64 `json:"effective_draws"`
}
