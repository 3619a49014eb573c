package design

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/sboed/sboed/numerics/laplace"
)

// Search is a way to find the best design of a stage.
type Search string

// The searches.
const (
	Exhaustive Search = "exhaustive" // every design, on every sample
	Race       Search = "race"       // every design, until it is clearly behind
	Greedy     Search = "greedy"     // add the best day or sensor, one at a time
	Swap       Search = "swap"       // Greedy, then exchanges while any helps
)

// Estimator is a way to value one design on one sample.
type Estimator string

// The estimators.
const (
	// MAP simulates data, and takes the Laplace posterior at their MAP point.
	MAP Estimator = "map"
	// Linear takes ½ log det(I + H) at the sampled parameter, and needs no data.
	Linear Estimator = "linear"
	// Importance corrects MAP by importance sampling from the Laplace posterior.
	Importance Estimator = "importance"
	// Nested assumes no Gaussian. It weighs a pool of draws by simulated data, so it suits
	// few parameters, and needs a [Pooler].
	Nested Estimator = "nested"
)

// Policy is what a stage optimises.
type Policy string

// The policies.
const (
	Terminal Policy = "terminal" // all remaining scans, given those so far
	Static   Policy = "static"   // all remaining scans, ignoring what those so far showed
	Myopic   Policy = "myopic"   // the next scan alone, leaving room for the rest
)

// Criterion is what makes a design good.
type Criterion string

// The criteria.
const (
	EIG      Criterion = "eig"       // most expected information gain
	AOptimal Criterion = "a-optimal" // least expected posterior variance
	Goal     Criterion = "goal"      // least expected posterior variance of the backend's [laplace.Goal]
)

// Options describe a design problem. Only Scans is required.
type Options struct {
	Scans   int // how many days to choose
	Sensors int // how many outputs to choose; 0 measures them all
	Samples int // simulated subjects in a stage; default 128
	Rank    int // eigenpairs of a posterior; default 64
	Seed    uint64

	Search    Search    // default Exhaustive
	Estimator Estimator // default MAP
	Policy    Policy    // default Terminal
	Criterion Criterion // default EIG

	ErrorRate    float64 // the chance that Race may drop the best design; default 0.05
	InnerSamples int     // draws from each posterior, for Importance: default 128; from the prior, for Nested: default 4096
	// EffectiveDraws of the pool of Nested must count after scans; default half of InnerSamples.
	EffectiveDraws int
}

// WithDefaults returns the options with every zero replaced by its default.
func (o Options) WithDefaults() Options {
	o.Samples, o.Rank = cmp.Or(o.Samples, 128), cmp.Or(o.Rank, 64)
	o.Search, o.Estimator = cmp.Or(o.Search, Exhaustive), cmp.Or(o.Estimator, MAP)
	o.Policy, o.Criterion = cmp.Or(o.Policy, Terminal), cmp.Or(o.Criterion, EIG)
	if o.Estimator == Nested {
		o.InnerSamples = cmp.Or(o.InnerSamples, 4096)
		o.EffectiveDraws = cmp.Or(o.EffectiveDraws, o.InnerSamples/2)
	}
	o.ErrorRate, o.InnerSamples = cmp.Or(o.ErrorRate, 0.05), cmp.Or(o.InnerSamples, 128)
	return o
}

func (o Options) check(dims laplace.Dims) error {
	switch {
	case o.Scans < 1:
		return fmt.Errorf("cannot choose %d scans among %d candidate days", o.Scans, dims.Days)
	case o.Sensors < 0 || o.Sensors > dims.Sensors():
		return fmt.Errorf("cannot choose %d sensors among %d", o.Sensors, dims.Sensors())
	case o.Samples < 2 || o.InnerSamples < 2:
		return errors.New("an estimate with a standard error needs at least 2 samples")
	case o.Rank < 1:
		return fmt.Errorf("the rank must be positive, not %d", o.Rank)
	case !(o.ErrorRate > 0 && o.ErrorRate < 1):
		return fmt.Errorf("the error rate must be between 0 and 1, not %v", o.ErrorRate)
	}
	return errors.Join(
		oneOf("search", o.Search, Exhaustive, Race, Greedy, Swap),
		oneOf("estimator", o.Estimator, MAP, Linear, Importance, Nested),
		oneOf("policy", o.Policy, Terminal, Static, Myopic),
		oneOf("criterion", o.Criterion, EIG, AOptimal, Goal))
}

func oneOf[Name ~string](what string, name Name, known ...Name) error {
	if slices.Contains(known, name) {
		return nil
	}
	return fmt.Errorf("the %s %q is not one of %v", what, name, known)
}
