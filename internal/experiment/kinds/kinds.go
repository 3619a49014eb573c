// Package kinds lists the kinds of model that the programs know. A new kind is added here alone.
package kinds

import (
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/experiment/simulator"
	simulatortables "github.com/sboed/sboed/internal/experiment/simulator/tables"
	"github.com/sboed/sboed/internal/experiment/tumour"
	tumourtables "github.com/sboed/sboed/internal/experiment/tumour/tables"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/study"
)

// readers ends with the tumour's, which takes any study.
var readers = []study.Kind{simulatortables.Read, tumourtables.Read}

// Load reads a study of any kind.
func Load(path string) (*study.Study, error) { return study.Load(path, readers...) }

// Demo returns the built-in study.
func Demo() (*study.Study, error) {
	return study.Parse("demo", tumourtables.Demo, new(formats.Files), readers...)
}

// Flags are those that the kinds add to every command that computes.
type Flags struct{ simulator.Flags }

// Open returns the kinds of a process, and a function that ends their servers.
func (f Flags) Open() (experiment.Kinds, func(), error) {
	simulators := simulator.NewKind(f.Flags)
	return experiment.Kinds{new(tumour.Kind), simulators}, simulators.Close, f.Check()
}

// OpenFor also refuses flags that a study has no use for.
func (f Flags) OpenFor(s *study.Study) (experiment.Kinds, func(), error) {
	if f.Given() && s.Served == "" {
		return nil, nil, fault.Inputf("%s has no [simulator] table, so --simulator-command and --simulator-url have no use", s.Path)
	}
	return f.Open()
}
