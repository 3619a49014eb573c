// Package anatomy reads the [mesh] and [regions] of a study, for any kind of model that has a field.
package anatomy

import (
	"fmt"
	"math"

	"github.com/sboed/sboed/internal/memory"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/fem"
)

// Loader adds the steps for a mesh to those of every study.
type Loader struct {
	*study.Loader
	keys schema
}

// NewLoader reads nothing yet.
func NewLoader(l *study.Loader) *Loader {
	return &Loader{Loader: l, keys: schema{Mesh: meshTable{Axis: 2}}}
}

// Schema is one of those of a [study.Reader], which adds its own keys to each region.
func (l *Loader) Schema() any { return &l.keys }

type schema struct {
	Mesh    meshTable              `toml:"mesh"`
	Regions map[string]regionTable `toml:"regions"`
	Time    struct {
		Scheme string `toml:"scheme"`
	} `toml:"time"`
}

type meshTable struct {
	File       string        `toml:"file"`
	Labels     string        `toml:"labels"`
	TagArray   string        `toml:"tag_array"`
	Builtin    string        `toml:"builtin"`
	Resolution float64       `toml:"resolution"`
	Slice      *int          `toml:"slice"`
	Axis       int           `toml:"axis"`
	Frame      string        `toml:"frame"`
	VoxelSize  study.Literal `toml:"voxel_size"`
}

type regionTable struct {
	Tag               int32     `toml:"tag"`
	Values            []int32   `toml:"values"`
	Range             []float64 `toml:"range"`
	CorrelationLength float64   `toml:"correlation_length"`
}

// Scheme checks the scheme, on which the mesh of an image and the prior depend too.
// It is "" for backward Euler.
func (l *Loader) Scheme() fem.Scheme {
	l.OneOf("time.scheme", l.keys.Time.Scheme, string(fem.BackwardEuler), string(fem.Split))
	if l.isSplit() {
		return fem.Split
	}
	return ""
}

func (l *Loader) isSplit() bool { return l.keys.Time.Scheme == string(fem.Split) }

// Admit refuses a mesh that is too large for this machine. It counts what no command
// can do without: the model, and one solver.
func Admit(sizes fem.Sizes, nodes float64, remedy string) error {
	sizes.Nodes = int(min(nodes, 1e15)) + 1
	shared, solver := fem.Memory(sizes)
	if needed := shared + solver; needed > memory.Available() {
		unit := math.Pow(10, math.Floor(math.Log10(nodes))-1)
		return fmt.Errorf("a mesh of %.0f nodes or so needs about %s, and %s are available; %s",
			math.Round(nodes/unit)*unit, memory.Text(needed), memory.Text(memory.Available()), remedy)
	}
	return nil
}
