package tables

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/study"
)

// loadBoundedPrior reads one with low or high. An infinite std, or none, makes an unknown uniform.
func (l loader) loadBoundedPrior() {
	p, t := &l.study.Simulator.Prior, l.keys.Prior
	l.Forbid("prior", "cannot go with low or high, which bound unknowns that are independent; give std", "covariance")
	if l.Has("prior.mean") || l.Has("prior.std") {
		l.Require("prior", "mean", "std")
	} else if !l.Has("prior.low") || !l.Has("prior.high") {
		l.FailAt(l.Line("prior"), errors.New("[prior] needs both low and high, or else mean and std beside one of them"))
	}
	lists := []struct {
		key       string
		value     study.Literal
		values    *[]float64
		otherwise float64
	}{{"prior.mean", t.Mean, &p.Mean, 0}, {"prior.std", t.Std, &p.Std, math.Inf(1)}, {"prior.low", t.Low, &p.Low, math.Inf(-1)}, {"prior.high", t.High, &p.High, math.Inf(1)}}
	count, longest := len(t.Names), "prior.names"
	for _, list := range lists {
		if *list.values = []float64{list.otherwise}; l.Has(list.key) {
			*list.values = l.numbers(list.key, list.value)
		}
		if len(*list.values) > count {
			count, longest = len(*list.values), list.key
		}
	}
	for _, list := range lists {
		if len(*list.values) == 1 && !list.value.IsList() {
			*list.values = slices.Repeat(*list.values, count)
		} else if len(*list.values) != count {
			l.Failf(list.key, "has %d values, but %s has %d", len(*list.values), longest, count)
		}
	}
	if p.Names = l.names("prior.names", t.Names); p.Names != nil && len(p.Names) != count {
		l.Failf("prior.names", "has %d names, but %s has %d values", len(p.Names), longest, count)
	}
	for i := 0; i < count && l.Err == nil; i++ {
		l.checkBounds(i)
	}
}

func (l loader) checkBounds(i int) {
	p := &l.study.Simulator.Prior
	mean, std, low, high, unknown := p.Mean[i], p.Std[i], p.Low[i], p.High[i], p.nameOf(i)
	switch uniform := math.IsInf(std, 1); {
	case low >= high:
		l.Failf("prior.low", "is %g for %s, but must be below prior.high, which is %g", low, unknown, high)
	case uniform && high-low > study.MaxMagnitude:
		l.Failf("prior.low", "and prior.high are %g and %g for %s, but a uniform prior needs two finite bounds", low, high, unknown)
	case uniform:
		p.Mean[i] = (low + high) / 2
	case math.IsInf(mean, 0):
		l.Failf("prior.mean", "is %g for %s, but must be finite", mean, unknown)
	case low > mean:
		l.Failf("prior.low", "is %g for %s, but must not be above prior.mean, which is %g", low, unknown, mean)
	case high < mean:
		l.Failf("prior.high", "is %g for %s, but must not be below prior.mean, which is %g", high, unknown, mean)
	default:
		l.Positive("prior.std", std)
	}
}

func (p *Prior) nameOf(i int) string {
	if p.Names != nil {
		return fmt.Sprintf("%.60q", p.Names[i])
	}
	return fmt.Sprintf("unknown number %d", i+1)
}

// checkWithin refuses values that the prior rules out.
func (p *Prior) checkWithin(values []float64) error {
	for i, low := range p.Low {
		if values[i] < low || values[i] > p.High[i] {
			return fmt.Errorf("it has %g for %s, outside the prior's bounds of %g and %g", values[i], p.nameOf(i), low, p.High[i])
		}
	}
	return nil
}
