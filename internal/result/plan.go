package result

import "fmt"

// Plan is the result of plan.
type Plan struct {
	Stage
	Worth          *Worth          `json:"worth,omitempty"`
	Fit            *Fit            `json:"fit,omitempty"` // absent if no scan is fitted
	Forecast       *Outlook        `json:"forecast,omitempty"`
	Discretisation *Discretisation `json:"discretisation,omitempty"`
	Record
}

// Run is the result of run.
type Run struct {
	Design         []float64         `json:"design"`
	Sensors        []string          `json:"sensors,omitempty"`
	Route          [][]string        `json:"route,omitempty"`
	StaticDesign   []float64         `json:"static_design"`
	UniformDesign  []float64         `json:"uniform_design"`
	RealisedGain   float64           `json:"realised_gain"` // from the subject's own scans
	Stages         []Stage           `json:"stages"`
	Scalars        map[string]Scalar `json:"scalars,omitempty"` // after all scans
	Sampler        *Sampler          `json:"sampler,omitempty"` // likewise
	Discretisation *Discretisation   `json:"discretisation,omitempty"`
	Record
}

// Stage is the advice before one scan.
type Stage struct {
	NextDay   float64    `json:"next_day"`
	NextDate  string     `json:"next_date,omitempty"`
	Best      []float64  `json:"best"`              // past scans included
	Sensors   []string   `json:"sensors,omitempty"` // of the next scan, if they move
	Route     [][]string `json:"route,omitempty"`   // the sensors of each scan in Best, if they move
	Scanned   []float64  `json:"scanned"`
	GainSoFar float64    `json:"gain_so_far"`
	Goal      *Goal      `json:"goal,omitempty"` // for that criterion
	Separated bool       `json:"separated"`      // the best leads every rival by over two standard errors
	*Cover               // under a limit on risk
	Solves
	Pool     *Pool         `json:"pool,omitempty"` // for the nested estimator
	Designs  []Design      `json:"designs"`        // best first
	Verified *Verification `json:"verified,omitempty"`
}

// Goal is the quantity whose forecast a plan narrows.
type Goal struct {
	Quantity string  `json:"quantity"`
	Day      float64 `json:"day"`
	Width    Mean    `json:"width"` // of its 90% interval now
	// Further says that it is a simulator's further output, which belongs to no day.
	Further bool `json:"further,omitempty"`
}

// When returns " on day 7", or "" for a further output.
func (g Goal) When() string {
	if g.Further {
		return ""
	}
	return " on " + Record{}.DayName(g.Day)
}

// Worth holds the best design's neighbours with other numbers of scans.
type Worth struct {
	Next  Design  `json:"next"` // the next scan alone
	Fewer Design  `json:"one_fewer"`
	More  *Design `json:"one_more,omitempty"` // absent if no more fits
}

// Option is a design, named by how it differs from the plan.
type Option struct {
	Name string
	Design
}

// Options lists the plan between its neighbours, by their number of scans.
func (p *Plan) Options() []Option {
	planned := Option{"as planned", p.Designs[0]}
	if p.Worth == nil {
		return []Option{planned}
	}
	var options []Option
	if coming := len(planned.Days) - len(p.Scanned); coming > 1 {
		options = []Option{{"the next alone", p.Worth.Next}, {"one fewer", p.Worth.Fewer}}
	} else if planned.Catch != nil {
		options = []Option{{"one fewer", p.Worth.Fewer}}
	}
	if options = append(options, planned); p.Worth.More != nil {
		options = append(options, Option{"one more", *p.Worth.More})
	}
	return options
}

// Design is what the samples say of one design.
type Design struct {
	Days    []float64  `json:"days"`
	Sensors []string   `json:"sensors,omitempty"`
	Route   [][]string `json:"route,omitempty"`
	Samples int        `json:"samples"` // 0 for a rival by delay, whose gain is not computed
	CEIG    float64    `json:"ceig"`
	StdErr  float64    `json:"stderr"`

	// What the scans to come add to the gain so far.
	Added       float64 `json:"added"`
	AddedStdErr float64 `json:"added_stderr"`

	// The gap to the best is in nats, in days for the delay, or else in variance.
	Gap       float64 `json:"gap"`
	GapStdErr float64 `json:"gap_stderr"`

	*Catch // if the study has [progression]

	// For the a-optimal criterion: the expected posterior variance, integrated.
	Variance *Mean `json:"variance,omitempty"`

	// For the goal criterion: the expected width of its 90% interval.
	GoalWidth *Mean `json:"goal_width,omitempty"`

	// For the importance estimator: the Laplace value minus CEIG, and how many of
	// the inner samples counted.
	LaplaceError     *Mean   `json:"laplace_error,omitempty"`
	EffectiveSamples float64 `json:"effective_sample_size,omitempty"`

	// For the nested estimator. A design that only the linear one has scored has none.
	Bounds *Bounds `json:"bounds,omitempty"`
}

// Bounds enclose a cEIG, up to their standard errors.
type Bounds struct {
	Lower Mean `json:"lower"`
	Upper Mean `json:"upper"`
}

// Text returns "1.25 to 1.50", or "" if there are none.
func (b *Bounds) Text() string {
	if b == nil {
		return ""
	}
	return fmt.Sprintf("%.2f to %.2f", b.Lower.Value, b.Upper.Value)
}

// Pool describes the weighted draws that stand for a posterior.
type Pool struct {
	Draws     int     `json:"draws"` // that were solved for it
	Failed    int     `json:"failed_draws"`
	Effective float64 `json:"effective_draws"`
}

// Verification is FEM's opinion on designs that the surrogate ranked.
type Verification struct {
	Solves
	Designs []Verified `json:"designs"` // in the surrogate's order
}

// Verified is a design whose estimates were corrected by FEM.
type Verified struct {
	Days       []float64  `json:"days"`
	Sensors    []string   `json:"sensors,omitempty"`
	Route      [][]string `json:"route,omitempty"`
	Samples    int        `json:"samples"`    // on which both backends scored it
	FEM        float64    `json:"fem"`        // the mean gain on those
	Surrogate  float64    `json:"surrogate"`  // likewise
	Correction Mean       `json:"correction"` // FEM minus the surrogate
	CEIG       float64    `json:"ceig"`
	StdErr     float64    `json:"stderr"`
	Gap        float64    `json:"gap"` // behind the surrogate's best; negative if FEM prefers this one
	GapStdErr  float64    `json:"gap_stderr"`
}
