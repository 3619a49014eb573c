// Package tables reads the tables of a study that describe a tumour, and writes starter studies.
package tables

import (
	"cmp"
	_ "embed"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/internal/experiment/anatomy"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/outline"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/fem"
)

// Demo is the text of the built-in study: an irradiated tumour in a small brain-like slice.
//
//go:embed demo.toml
var Demo []byte

// Study is that of a tumour.
type Study struct {
	*study.Study
	Problem   fem.Problem
	DrugNames []string  // in the order of Problem.Drugs
	End       float64   // the last day of the horizon
	Outlines  []Outline // those of label images, from the outermost inwards
	Patch     float64   // the width of a patch of an outline's error; 0 for the default

	fullScale float64 // the value in a scan's file that means a density of 1
	measures  []float64
	grids     map[gridKey]*voxels

	drugUnits []string // in the order of Problem.Drugs; "" where none is given
	adcWater  float64  // 0 for the usual one
	firstMap  *judgedMap
	maps      map[float64]*judgedMap // by day

	legend        outline.Legend
	isUnknown     bool // the state of day 0
	drawsOutlines bool // those of ADC maps are measurements too
}

// Load reads a study that can only be a tumour's.
func Load(path string) (*Study, error) { return tumourOf(study.Load(path, Read)) }

func tumourOf(s *study.Study, err error) (*Study, error) {
	if err != nil {
		return nil, err
	}
	return Of(s), nil
}

// Of returns nil for a study of another kind.
func Of(s *study.Study) *Study {
	tumour, _ := s.Tables.(*Study)
	return tumour
}

// loader fills in a study, one table after another.
type loader struct {
	*anatomy.Loader
	keys  *schema
	study *Study
	*pending
}

// pending is what one step of loading leaves for a later one.
type pending struct {
	origin    origin
	doseFiles map[string]*doseFile // by path
	narrowed  bool                 // whether an image was meshed only near the tumour
}

// Read is the [study.Kind] of tumours.
func Read(l *study.Loader) study.Reader {
	s := &Study{Study: l.Study, fullScale: 1, grids: map[gridKey]*voxels{}, maps: map[float64]*judgedMap{}}
	return loader{anatomy.NewLoader(l), defaults(), s, &pending{doseFiles: map[string]*doseFile{}}}
}

func (loader) Subject() string  { return "a tumour" }
func (loader) Takes() bool      { return true }
func (l loader) Schemas() []any { return []any{l.Schema(), l.keys} }

func (l loader) Steps() []func() {
	l.study.Tables = l.study
	return []func(){
		l.LoadStart, l.loadTime, l.loadTumour, l.LoadDesign, l.loadDays, l.loadGoal, l.checkRegions, l.LoadLANO,
		l.loadOutlines, l.checkVisits, l.checkObservation, l.loadRadiotherapy, l.loadDrugs, l.checkDoseFiles, l.checkMaps,
		l.CheckMesh, l.openInitial, l.loadMesh, l.loadInitial, l.crop, l.loadRegions, l.FitRank,
		l.loadBaseline, l.guessNoise, l.loadSensors, l.LoadReach, l.loadVisits, l.loadLogbook, l.checkDrawn, l.loadSeed, l.loadMaps,
		l.study.checkRegistration, l.checkCavities, l.checkProgression,
	}
}

func (l loader) loadMesh() {
	if l.Positive("mesh.margin", l.keys.Mesh.Margin); l.Err == nil {
		l.LoadMesh(anatomy.Bounds{Near: l.surroundings, Admit: l.admit})
	}
}

func (l loader) loadGoal() {
	if !l.Has("goal") {
		if l.study.Criterion == "goal" {
			l.Failf("design.criterion", `is "goal", which needs a [goal] table with its day`)
		}
		return
	}
	l.Require("goal", "day")
	if l.Run(l.LoadGoal); l.Err != nil {
		return
	}
	goal := l.study.Goal
	l.OneOf("goal.quantity", goal.Quantity, study.Size, study.Volume)
	goal.Quantity, goal.Threshold = cmp.Or(goal.Quantity, study.Size), l.keys.Goal.Threshold
	if reachable := goal.Threshold > 0 && goal.Threshold < l.study.fullest(); !reachable {
		l.Failf("goal.threshold", "is %g, but must be a density between 0 and 1", goal.Threshold)
	}
}

// ParameterIn reads a log growth rate, in any field format.
func (s *Study) ParameterIn(file *formats.File) ([]float64, error) {
	values, err := file.Field(s.Domain, formats.Fit)
	if err != nil {
		return nil, err
	}
	if mean, step := stat.Mean(values, nil), s.Problem.Step; s.Problem.Scheme != fem.Split && step*math.Exp(mean) >= 1 {
		return nil, fault.Inputf("%s: its mean of %.4g is too fast a log growth rate for the time step %v: step × exp(m) must stay below 1", file.Path, mean, step)
	}
	return values, nil
}
