// Package study turns a study file, and the files that it names, into a checked
// problem. Every error that it returns is marked as bad input.
package study

import (
	_ "embed"
	"math"
	"path/filepath"
	"slices"

	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/calendar"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/text"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/internal/warning"
	"github.com/sboed/sboed/numerics/fem"
)

//go:embed demo.toml
var demo []byte

// Study is a checked problem and the design that is sought for it.
type Study struct {
	Path string
	Text string // the file, as UTF-8
	Seed uint64

	Simulator   *Simulator // nil for a tumour; else Problem has at most the mesh and regions of a prior
	Problem     fem.Problem
	RegionNames map[int32]string
	DrugNames   []string // in the order of Problem.Drugs
	Cut         []int32  // the nodes, ascending, at which mesh.margin has cut tissue away
	End         float64  // the last day of the horizon

	Baseline *Scan  // the scan that gave the initial state, if one did
	Visits   []Scan // those after day 0, ascending
	// With EstimateNoise, Problem.NoiseVariance is only a first guess.
	EstimateNoise bool

	Candidates []float64 // days, ascending
	// Scans counts past scans too, unless Remaining is above 0. Then both hold the number still to come.
	Scans, Remaining int
	Samples, Rank    int
	LeastGap         float64 // days between two scans
	Goal             *Goal   // nil without [goal]
	// These five are "" unless the file sets them.
	Backend, Search, Estimator, Policy, Criterion string

	Sensors     []fem.Sensor // nil when scans are whole images
	SensorNames []string
	SensorCount int // how many of Sensors to choose

	// Inputs lists every file read so far, also by ReadField and ReadScan.
	Inputs []formats.Input
	// Warnings holds those of reading, and takes those of the command.
	Warnings *warning.List

	lano      lanoTable
	domain    *grid.Domain
	start     *calendar.Date // nil if days have no dates
	fullScale float64        // the value in a scan's file that means a density of 1
	voxelSize []float64
	measures  []float64
	rasters   map[gridKey]*voxel.Raster
}

// Load reads and checks a study file and the files that it names.
func Load(path string) (*Study, error) {
	var files formats.Files
	file, err := files.Open(path)
	if err != nil {
		return nil, err
	}
	if err := raw.CheckCount("bytes in a study", len(file.Data), maxStudyBytes); err != nil {
		return nil, file.Blame(err)
	}
	files.Dir = filepath.Dir(path)
	return parse(path, file.Data, &files)
}

// Demo returns the built-in study: an irradiated tumour in a small brain-like slice.
func Demo() (*Study, error) { return parse("demo", demo, new(formats.Files)) }

// loader fills in a study, one table after another.
type loader struct {
	*document
	files *formats.Files
	study *Study
	*pending
}

// pending is what one step of loading leaves for a later one.
type pending struct {
	visits   []visit
	origin   origin
	narrowed bool // whether an image was meshed only near the tumour
}

// steps puts whatever needs no large file first, so that a slip is reported at once.
func (l loader) steps() []func() {
	if l.has("simulator") {
		return l.simulatorSteps()
	}
	return []func(){
		l.forbidSimulatorKeys, l.loadStart, l.loadTime, l.loadTumour, l.loadDesign, l.loadDays, l.loadGoal, l.checkRegions, l.loadLANO,
		l.checkObservation, l.checkVisits, l.loadRadiotherapy, l.loadDrugs,
		l.checkMesh, l.openInitial, l.loadMesh, l.loadInitial, l.crop, l.loadRegions, l.fitRank,
		l.loadBaseline, l.guessNoise, l.loadSensors, l.loadVisits,
	}
}

func parse(path string, data []byte, files *formats.Files) (*Study, error) {
	data, _ = text.Clean(data) // a wrong guess at a code page can only garble comments and names
	d, err := decode(path, data)
	if err != nil {
		return nil, err
	}
	files.Warnings = d.warnings
	s := &Study{Path: path, Text: string(data), Seed: d.Seed, Warnings: d.warnings, fullScale: 1, rasters: map[gridKey]*voxel.Raster{}}
	l := loader{d, files, s, new(pending)}
	within(d, "version", d.Version, 1, Version)
	for _, step := range l.steps() {
		if step(); d.err != nil {
			return nil, d.err
		}
	}
	l.study.Inputs = files.Inputs
	return l.study, nil
}

// open reads the file that a key names, or fails and returns nil.
func (l loader) open(name, path string) *formats.File {
	if path == "" {
		l.failf(name, "is empty")
		return nil
	}
	file, err := l.files.Open(path)
	l.failAt(l.lines[name], err)
	return file
}

// keep records an error that already names its file, and reports whether all is well.
func (l loader) keep(err error) bool {
	if l.err == nil {
		l.err = err
	}
	return l.err == nil
}

// Domain returns the mesh, with what ties it to its file.
func (s *Study) Domain() *grid.Domain { return s.domain }

// Override replaces the settings that are not nil, as the flags of those names do.
func (s *Study) Override(samples, scans *int, seed *uint64) error {
	if samples != nil && (*samples < minSamples || *samples > maxSamples) {
		return fault.Inputf("--samples is %d, but must be from %d to %d", *samples, minSamples, maxSamples)
	}
	if scans != nil && (*scans < 1 || *scans > len(s.Candidates)+len(s.Visits)) {
		return fault.Inputf("--scans is %d, but must be from 1 to the %d candidate days of %s", *scans, len(s.Candidates), s.Path)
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
	files := formats.Files{Inputs: s.Inputs, Warnings: s.Warnings, VoxelSize: s.voxelSize, TrustPixdim: s.Problem.Scheme == fem.Split}
	file, err := files.Open(path)
	if err == nil {
		err = use(file)
	}
	s.Inputs = files.Inputs
	return err
}

// ReadField reads a scan or a parameter, in any field format, as a finite value
// for each node of the problem's mesh.
func (s *Study) ReadField(path string) (values []float64, err error) {
	err = s.read(path, func(file *formats.File) error {
		values, err = file.Field(s.domain, formats.Fit)
		return err
	})
	return values, err
}

// NodeField returns a field with a value for every node of the mesh file, in its
// order. A node that is in no cell gets NaN.
func (s *Study) NodeField(values []float64) []float64 {
	field := slices.Repeat([]float64{math.NaN()}, s.domain.NumFileNodes)
	for node, position := range s.domain.FileNodes {
		field[position] = values[node]
	}
	return field
}
