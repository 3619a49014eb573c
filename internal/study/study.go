// Package study reads what every study file has: its days, design, visits and sensors.
// Each kind of model reads its own tables, as a [Reader]. Every error is marked as bad input.
package study

import (
	"math"
	"slices"

	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/calendar"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/internal/warning"
	"github.com/sboed/sboed/numerics/design"
)

// Study is a checked model and the design that is sought for it.
type Study struct {
	Path string
	Text string // the file, as UTF-8
	Seed uint64

	Tables Tables // of its kind of model
	// Served is the name of a model that a server computes, or "" for one that is built in.
	Served string

	Domain      *grid.Domain // the mesh, with what ties it to its file; nil if there is none
	RegionNames map[int32]string
	Cut         []int32 // the nodes, ascending, at which the mesh was cut out of a larger one

	Baseline *Scan  // the scan that gave the initial state, if one did
	Visits   []Scan // those that may be fitted, ascending
	// Background is an image of the anatomy for the report, or nil.
	Background *voxel.Image
	// With EstimateNoise, the model's noise is only a first guess.
	EstimateNoise bool
	// With EstimateField, so is the prior variance of its field.
	EstimateField bool

	Start      *calendar.Date // nil if days have no dates
	Candidates []float64      // days, ascending
	// Scans counts past scans too, unless Remaining is above 0. Then both hold the number still to come.
	Scans, Remaining int
	Samples, Rank    int
	LeastGap         float64      // days between two scans
	Repeats          int          // the most scans on one day
	Goal             *Goal        // nil without [goal]
	Progression      *Progression // nil without [progression]
	// These five are "" unless the file sets them.
	Backend, Search, Estimator, Policy, Criterion string

	Sampling Sampling

	Sensors     []Sensor // nil unless a file places them
	SensorNames []string
	SensorCount int           // how many to choose
	Reach       *design.Reach // nil unless they move
	Gauge       Gauge

	// Inputs lists every file read so far, also by ReadParameter and ReadScan.
	Inputs []formats.Input
	// Warnings holds those of reading, and takes those of the command.
	Warnings *warning.List

	lano        lanoTable
	voxelSize   []float64
	trustPixdim bool
}

// Tables is what a kind of model has read. It reads the files that a command adds.
type Tables interface {
	// CheckDay refuses a day on which the model has no state to compare or to forecast.
	CheckDay(day float64) error
	ScanIn(day float64, file *formats.File) (Scan, error)
	// ParameterIn reads values of the unknowns, of which the field alone may be given.
	ParameterIn(file *formats.File) ([]float64, error)
}

// Override replaces the settings that are not nil, as the flags of those names do.
func (s *Study) Override(samples, scans *int, seed *uint64) error {
	if samples != nil && (*samples < minSamples || *samples > maxSamples) {
		return fault.Inputf("--samples is %d, but must be from %d to %d", *samples, minSamples, maxSamples)
	}
	if scans != nil && (*scans < 1 || *scans > s.room()+len(s.Visits)) {
		return fault.Inputf("--scans is %d, but must be from 1 to the %s of %s", *scans, s.roomInWords(), s.Path)
	}
	replace(&s.Samples, samples)
	if replace(&s.Scans, scans); scans != nil {
		s.Remaining = 0
	}
	replace(&s.Seed, seed)
	return nil
}

func replace[T any](setting, value *T) {
	if value != nil {
		*setting = *value
	}
}

// read opens a file named on the command line, and adds it to Inputs.
func (s *Study) read(path string, use func(*formats.File) error) error {
	files := formats.Files{Inputs: s.Inputs, Warnings: s.Warnings, VoxelSize: s.voxelSize, TrustPixdim: s.trustPixdim}
	file, err := files.Open(path)
	if err == nil {
		err = use(file)
	}
	s.Inputs = files.Inputs
	return err
}

// ReadParameter reads a file of the model's unknowns.
func (s *Study) ReadParameter(path string) (values []float64, err error) {
	err = s.read(path, func(file *formats.File) error {
		values, err = s.Tables.ParameterIn(file)
		return err
	})
	return values, err
}

// NodeField returns a field with a value for every node of the mesh file, in its
// order. A node that is in no cell gets NaN.
func (s *Study) NodeField(values []float64) []float64 {
	field := slices.Repeat([]float64{math.NaN()}, s.Domain.NumFileNodes)
	for node, position := range s.Domain.FileNodes {
		field[position] = values[node]
	}
	return field
}
