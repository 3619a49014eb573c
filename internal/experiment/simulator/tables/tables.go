// Package tables reads the tables of a study that describe a user's simulator.
package tables

import (
	"github.com/sboed/sboed/internal/experiment/anatomy"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/fem"
)

// Study is that of a simulator.
type Study struct {
	*study.Study
	Simulator *Simulator

	// These give the prior of a field on the study's mesh, if it has one.
	Scheme  fem.Scheme
	Regions []fem.Region
}

// Of returns nil for a study of another kind.
func Of(s *study.Study) *Study {
	simulator, _ := s.Tables.(*Study)
	return simulator
}

// schema holds a simulator's keys as written, beside those of every study and of a mesh.
type schema struct {
	Simulator   simulatorTable         `toml:"simulator"`
	Prior       priorTable             `toml:"prior"`
	Regions     map[string]regionTable `toml:"regions"`
	Observation observationTable       `toml:"observation"`

	// The study of a tumour becomes that of its server by one more table.
	Initial      study.Ignored `toml:"initial"`
	Tumour       study.Ignored `toml:"tumour"`
	Radiotherapy study.Ignored `toml:"radiotherapy"`
	Chemotherapy study.Ignored `toml:"chemotherapy"`
	Time         struct {
		End  study.Ignored `toml:"end"`
		Step study.Ignored `toml:"step"`
	} `toml:"time"`
}

type regionTable struct {
	Mean              float64 `toml:"mean"`
	Variance          float64 `toml:"variance"`
	LogGrowthMean     float64 `toml:"log_growth_mean"`
	LogGrowthVariance float64 `toml:"log_growth_variance"`
	LogDiffusion      float64 `toml:"log_diffusion"` // of no use here
}

// loader fills in a study, one table after another.
type loader struct {
	*anatomy.Loader
	keys  *schema
	study *Study
}

// Read is the [study.Kind] of simulators.
func Read(l *study.Loader) study.Reader {
	return loader{anatomy.NewLoader(l), new(schema), &Study{Study: l.Study}}
}

func (loader) Subject() string  { return "a study with a [simulator] table" }
func (l loader) Takes() bool    { return l.Has("simulator") }
func (l loader) Schemas() []any { return []any{l.Schema(), l.keys} }

func (l loader) Steps() []func() {
	l.study.Tables = l.study
	return []func(){
		l.LoadStart, l.loadSimulator, l.LoadDesign, l.loadSimulatorDays, l.LoadLANO, l.nameOutputs, l.loadNoise, l.loadSimulatorGoal,
		l.CheckVisits, l.loadPrior, l.chooseOutputs, l.loadReach, l.settleNoise, l.loadGauge, l.loadSimulatorVisits,
	}
}
