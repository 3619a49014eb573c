package study

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"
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

	// Prior is empty for a field, whose prior is in the mesh and regions of Study.Problem.
	Prior Prior
	// NoiseVariances has one for each output of a day, or one for all.
	NoiseVariances []float64
	OutputNames    []string // nil unless the study gives them
	HasSensors     bool     // a design chooses among the outputs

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
	Days        literal        `toml:"days"`
	Timeout     float64        `toml:"timeout"`
	Derivatives string         `toml:"derivatives"`
	Step        float64        `toml:"step"`
}

func (l loader) simulatorSteps() []func() {
	return []func(){
		l.loadStart, l.loadSimulator, l.loadDesign, l.loadSimulatorDays, l.loadLANO, l.loadOutputs, l.loadSimulatorGoal,
		l.checkVisits, l.loadPrior, l.chooseOutputs, l.loadSimulatorVisits,
	}
}

// forbidSimulatorKeys refuses them in the study of a tumour.
func (l loader) forbidSimulatorKeys() {
	const reason = "applies only to a study with a [simulator] table"
	if l.has("prior") {
		l.failf("prior", reason)
	}
	l.forbid("observation", reason, "names")
	for _, name := range l.regionNames() {
		l.forbid("regions."+name, reason, "mean", "variance")
	}
}

func (l loader) loadSimulator() {
	const shortest, longest = 1e-3, 1e7 // seconds
	t := l.Simulator
	within(l.document, "simulator.timeout", t.Timeout, shortest, longest)
	within(l.document, "simulator.step", t.Step, 1e-12, 1)
	l.oneOf("simulator.derivatives", t.Derivatives, Differences)
	if address, err := url.Parse(t.URL); l.has("simulator.url") && (err != nil || address.Scheme != "http" && address.Scheme != "https" || address.Hostname() == "") {
		l.failf("simulator.url", "is %.60q, but must be an address such as http://127.0.0.1:4242", t.URL)
	}
	if t.Config == nil {
		t.Config = map[string]any{}
	}
	config, err := json.Marshal(keepingPoints(t.Config))
	if err != nil {
		l.failf("simulator.config", "holds a number that is not finite, which JSON cannot carry")
	}
	l.study.Simulator = &Simulator{
		Name: cmp.Or(t.Name, "forward"), URL: t.URL, Config: config, Timeout: time.Duration(t.Timeout * float64(time.Second)),
		Derivatives: t.Derivatives, Step: t.Step,
	}
	// The study of a tumour becomes that of its server by one more table.
	for _, name := range []string{"initial", "tumour", "radiotherapy", "chemotherapy", "time.end", "time.step"} {
		if l.has(name) {
			l.warnf(name, "is ignored: it describes the built-in model, which [simulator] replaces")
		}
	}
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
	s, name, list := l.study, "design.candidates", l.Design.Candidates
	if l.has("simulator.days") {
		name, list = "simulator.days", l.Simulator.Days
	}
	if len(list.items) == 0 {
		l.failf(name, "must be a list in brackets, each item a day or a date")
	}
	for i, item := range list.items {
		day := l.day(name, item)
		if inOrder := day >= 0 && day <= maxMagnitude && (i == 0 || day > s.Simulator.Days[i-1]); !inOrder {
			l.failf(name, "has %s out of place: its days are those of the simulator's outputs, in their order, and must ascend from 0 or later", s.dayName(day))
		}
		s.Simulator.Days = append(s.Simulator.Days, day)
	}
	for _, day := range s.Candidates {
		if s.Simulator.Position(day) < 0 {
			l.failf("design.candidates", "has %s, which is not among simulator.days", s.dayName(day))
		}
	}
}

// SimulatorName returns that of the server's model, or "" for a tumour.
func (s *Study) SimulatorName() string {
	if s.Simulator == nil {
		return ""
	}
	return s.Simulator.Name
}

// Position returns that of a day among Days, or −1.
func (m *Simulator) Position(day float64) int {
	return slices.IndexFunc(m.Days, func(known float64) bool { return SameDay(known, day) })
}

func (m *Simulator) checkDay(day float64) error {
	if m.Position(day) < 0 {
		return fmt.Errorf("the simulator has no output on day %g, only on %.200s; if it has more, list them all as days under [simulator]", day, fmt.Sprint(m.Days))
	}
	return nil
}

func (l loader) loadSimulatorGoal() {
	s := l.study
	l.forbid("goal", "applies only to a tumour", "threshold")
	if s.Simulator.WantsGoal = l.has("goal"); l.has("goal.quantity") {
		s.Simulator.GoalName = l.Goal.Quantity
	}
	if !l.has("goal.day") {
		return
	}
	s.Goal = &Goal{Day: l.day("goal.day", l.Goal.Day), Quantity: s.Simulator.GoalName}
	if err := s.checkDay(s.Goal.Day); err != nil {
		l.failAt(l.lines["goal.day"], fmt.Errorf("goal.day: %w", err))
	}
}
