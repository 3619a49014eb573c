package tables

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/sboed/sboed/internal/formats/calendar"
	"github.com/sboed/sboed/internal/study"
)

// Differences is the value of simulator.derivatives that passes over the server's own.
const Differences = "differences"

// Simulator is a user's model behind a UM-Bridge server, with its prior and noise.
type Simulator struct {
	Name, URL string          // URL may be ""
	Config    json.RawMessage // an object
	Days      []float64       // of its outputs, ascending
	Timeout   time.Duration   // of one call; 0 follows the pace of the others

	Derivatives string  // Differences or ""
	Step        float64 // of central differences, in prior standard deviations; 0 leaves it open

	// Prior is empty for a field, whose prior is in the mesh and regions of the Study.
	Prior       Prior
	Noise       Noise
	OutputNames []string // nil unless the study gives them
	HasSensors  bool     // a design chooses among the outputs

	// The goal is the output Study.Goal.Quantity on its day. Without Study.Goal, it
	// is the server's further output, if there is one.
	GoalName   string
	WantsGoal  bool // the study has a [goal] table
	outputUses []outputUse
}

type simulatorTable struct {
	Name        string         `toml:"name"`
	URL         string         `toml:"url"`
	Config      map[string]any `toml:"config"`
	Days        study.Literal  `toml:"days"`
	Timeout     float64        `toml:"timeout"`
	Derivatives string         `toml:"derivatives"`
	Step        float64        `toml:"step"`
	TimeUnit    string         `toml:"time_unit"`
}

func (l loader) loadSimulator() {
	const shortest, longest = 1e-3, 1e7 // seconds
	t := l.keys.Simulator
	study.Within(l.Document, "simulator.timeout", t.Timeout, shortest, longest)
	study.Within(l.Document, "simulator.step", t.Step, 1e-12, 1)
	l.OneOf("simulator.derivatives", t.Derivatives, Differences)
	if address, err := url.Parse(t.URL); l.Has("simulator.url") && (err != nil || address.Scheme != "http" && address.Scheme != "https" || address.Hostname() == "") {
		l.Failf("simulator.url", "is %.60q, but must be an address such as http://127.0.0.1:4242", t.URL)
	}
	if t.Config == nil {
		t.Config = map[string]any{}
	}
	config, err := json.Marshal(keepingPoints(t.Config))
	if err != nil {
		l.Failf("simulator.config", "holds a number that is not finite, which JSON cannot carry")
	}
	l.study.Simulator = &Simulator{
		Name: cmp.Or(t.Name, "forward"), URL: t.URL, Config: config, Timeout: time.Duration(t.Timeout * float64(time.Second)),
		Derivatives: t.Derivatives, Step: t.Step,
	}
	l.study.Served = l.study.Simulator.Name
	l.loadTimeUnit()
	for _, name := range []string{"initial", "tumour", "radiotherapy", "chemotherapy", "time.end", "time.step"} {
		if l.Has(name) {
			l.Warnf(name, "is ignored: it describes the built-in model, which [simulator] replaces")
		}
	}
}

// loadTimeUnit reads what the simulator's "days" are. Those that have dates are days.
func (l loader) loadTimeUnit() {
	const name = "simulator.time_unit"
	length, known := calendar.Length(l.keys.Simulator.TimeUnit)
	switch {
	case l.Has(name) && !known:
		l.Failf(name, "is %.60q, but must be week, day, hour, minute or second", l.keys.Simulator.TimeUnit)
	case l.Has(name) && length != 1 && l.study.Start != nil:
		l.Failf(name, "cannot go with time.start, whose dates count days")
	case l.study.Start != nil:
		length = 1
	}
	l.study.Gauge.DayLength = length
}

// keepingPoints rewrites a value of TOML so that 2.0 does not become 2 in JSON.
func keepingPoints(value any) any {
	switch v := value.(type) {
	case float64:
		if text := fmt.Sprint(v); !strings.ContainsAny(text, ".eIN") {
			return json.Number(text + ".0")
		}
	case []any:
		for i := range v {
			v[i] = keepingPoints(v[i])
		}
	case map[string]any:
		for key := range v {
			v[key] = keepingPoints(v[key])
		}
	}
	return value
}

// loadSimulatorDays reads the days of the server's outputs. They ascend as written,
// because sorting them would silently pair outputs with other days.
func (l loader) loadSimulatorDays() {
	s, name, list := l.study, "design.candidates", l.Common.Design.Candidates
	if l.Has("simulator.days") {
		name, list = "simulator.days", l.keys.Simulator.Days
	}
	if len(list.Items) == 0 {
		l.Failf(name, "must be a list in brackets, each item a day or a date")
	}
	for i, item := range list.Items {
		day := l.Day(name, item)
		if inOrder := day >= 0 && day <= study.MaxMagnitude && (i == 0 || day > s.Simulator.Days[i-1]); !inOrder {
			l.Failf(name, "has %s out of place: its days are those of the simulator's outputs, in their order, and must ascend from 0 or later", s.DayName(day))
		}
		s.Simulator.Days = append(s.Simulator.Days, day)
	}
	for _, day := range s.Candidates {
		if s.Simulator.Position(day) < 0 {
			l.Failf("design.candidates", "has %s, which is not among simulator.days", s.DayName(day))
		}
	}
}

// Position returns that of a day among Days, or −1.
func (m *Simulator) Position(day float64) int {
	return slices.IndexFunc(m.Days, func(known float64) bool { return study.SameDay(known, day) })
}

// CheckDay refuses a day on which the server has no output.
func (s *Study) CheckDay(day float64) error {
	if m := s.Simulator; m.Position(day) < 0 {
		return fmt.Errorf("the simulator has no output on day %g, only on %.200s; if it has more, list them all as days under [simulator]", day, fmt.Sprint(m.Days))
	}
	return nil
}

func (l loader) loadSimulatorGoal() {
	l.study.Simulator.WantsGoal, l.study.Simulator.GoalName = l.Has("goal"), l.Common.Goal.Quantity
	l.LoadGoal()
}
