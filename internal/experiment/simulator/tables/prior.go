package tables

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/experiment/anatomy"
	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/fem"
)

// Prior is N(Mean, SSᵀ), where S is diagonal or lower triangular. With bounds it is cut off at
// them, and an infinite Std makes an unknown uniform.
type Prior struct {
	Names []string // nil unless the study gives them
	Mean  []float64
	Std   []float64 // the diagonal of S, or nil
	Root  []float64 // the rows of S, each up to the diagonal, or nil

	Low, High []float64 // both nil without bounds
	Key       string    // one that has a value for each unknown
}

type priorTable struct {
	Names      []string      `toml:"names"`
	Mean       study.Literal `toml:"mean"`
	Std        study.Literal `toml:"std"`
	Covariance study.Literal `toml:"covariance"`
	Low        study.Literal `toml:"low"`
	High       study.Literal `toml:"high"`
}

func (l loader) loadPrior() {
	switch {
	case l.Has("prior") && (l.Has("mesh") || l.Has("regions")):
		l.Failf("prior", "cannot go with [mesh] and [regions], which give the prior of a field in its place")
	case l.Has("prior.low") || l.Has("prior.high"):
		l.loadBoundedPrior()
	case l.Has("prior"):
		l.loadVectorPrior()
	case l.Has("mesh"):
		l.loadFieldPrior()
	default:
		l.FailAt(l.Line("simulator"), errors.New("a simulator needs a [prior], or else [mesh] and [regions]"))
	}
	if m := l.study.Simulator; m.Prior.Mean != nil {
		l.study.Rank = min(l.study.Rank, len(m.Prior.Mean)+m.Noise.Unknowns())
		if m.Prior.Key = "prior.mean"; !l.Has(m.Prior.Key) {
			m.Prior.Key = "prior.low"
		}
	}
}

func (l loader) loadVectorPrior() {
	p := &l.study.Simulator.Prior
	if l.Require("prior", "mean"); l.Has("prior.std") == l.Has("prior.covariance") {
		l.FailAt(l.Line("prior"), errors.New("[prior] needs either std or covariance"))
	}
	if p.Mean = l.vector("prior.mean", l.keys.Prior.Mean); l.Err != nil {
		return
	}
	count := len(p.Mean)
	if p.Names = l.names("prior.names", l.keys.Prior.Names); p.Names != nil && len(p.Names) != count {
		l.Failf("prior.names", "has %d names, but prior.mean has %d values", len(p.Names), count)
	}
	if l.Has("prior.covariance") {
		p.Root = l.covarianceRoot(count)
		return
	}
	if p.Std = l.positives("prior.std", l.keys.Prior.Std); len(p.Std) == 1 && !l.keys.Prior.Std.IsList() {
		p.Std = slices.Repeat(p.Std, count)
	}
	if len(p.Std) != count {
		l.Failf("prior.std", "has %d values, but prior.mean has %d", len(p.Std), count)
	}
}

// numbers reads one, a list, or a file of them.
func (l loader) numbers(name string, value study.Literal) []float64 {
	values := value.Numbers()
	if value.IsText() {
		values = l.arrayIn(name, value.Text, func(file *formats.File) ([]float64, error) { return l.labelsOf(name).vector(file, name) })
	}
	if len(values) == 0 {
		l.Failf(name, "must be a number, a list of numbers, or the name of a file of them")
	}
	if i := slices.IndexFunc(values, math.IsNaN); i >= 0 {
		l.Failf(name, "has NaN as its value number %d, but all must be numbers", i+1)
	}
	return values
}

// vector reads finite numbers.
func (l loader) vector(name string, value study.Literal) []float64 {
	values := l.numbers(name, value)
	if i := slices.IndexFunc(values, func(x float64) bool { return !raw.Finite(x) }); i >= 0 {
		l.Failf(name, "has %g as its value number %d, but all must be finite", values[i], i+1)
	}
	return values
}

// labelsOf returns the names of the values of a key.
func (l loader) labelsOf(name string) labels {
	if strings.HasPrefix(name, "prior.") {
		return labels{l.keys.Prior.Names, "prior.names"}
	}
	return labels{l.keys.Observation.Names, "observation.names"}
}

func (l loader) positives(name string, value study.Literal) []float64 {
	values := l.vector(name, value)
	for _, x := range values {
		l.Positive(name, x)
	}
	return values
}

func (l loader) arrayIn(name, path string, read func(*formats.File) ([]float64, error)) []float64 {
	file := l.Open(name, path)
	if file == nil {
		return nil
	}
	values, err := read(file)
	l.FailAt(l.Line(name), file.Blame(err))
	return values
}

// names checks that each of some names is there once.
func (l loader) names(key string, names []string) []string {
	seen := map[string]bool{}
	for _, name := range names {
		if name == "" || seen[name] {
			l.Failf(key, "has %.60q, but each name must be different, and not empty", name)
		}
		seen[name] = true
	}
	return names
}

// loadFieldPrior reads a mesh and its regions as for a tumour, whose keys it takes too.
func (l loader) loadFieldPrior() {
	s := l.study
	s.Scheme = l.Scheme()
	admit := func(dim int, nodes float64) error {
		return anatomy.Admit(fem.Sizes{Scheme: s.Scheme, Dim: dim, Steps: 1}, nodes, "raise resolution")
	}
	region := func(name string) fem.Region {
		return fem.Region{LogGrowthMean: l.keys.Regions[name].LogGrowthMean, LogGrowthVariance: l.keys.Regions[name].LogGrowthVariance}
	}
	l.Run(
		func() { l.CheckRegions(l.checkFieldRegion) }, l.CheckMesh, func() { l.LoadMesh(anatomy.Bounds{Admit: admit}) },
		func() { s.Regions = l.LoadRegions(region) }, l.FitRank,
	)
}

// checkFieldRegion checks the prior of a simulator's field in one region.
func (l loader) checkFieldRegion(name string) {
	region, table := l.keys.Regions[name], "regions."+name
	mean, variance := "log_growth_mean", "log_growth_variance"
	if !l.Has(table+"."+mean) && !l.Has(table+"."+variance) {
		mean, variance = "mean", "variance"
		region.LogGrowthMean, region.LogGrowthVariance = region.Mean, region.Variance
	} else {
		l.Forbid(table, "cannot go with log_growth_mean or log_growth_variance, which say the same", "mean", "variance")
	}
	l.Require(table, "tag", mean, variance, "correlation_length")
	study.Within(l.Document, table+"."+mean, region.LogGrowthMean, -study.MaxMagnitude, study.MaxMagnitude)
	l.Positive(table+"."+variance, region.LogGrowthVariance)
	l.keys.Regions[name] = region
}
