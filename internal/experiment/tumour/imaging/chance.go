package imaging

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// stray is ε: the chance that a node is drawn wrongly, however far from the edge.
	stray = 1e-3
	// reach is the η beyond which a chance no longer changes.
	reach = 5
	// leastSeen is the information that a density is taken to give outside its outline.
	// It keeps a search's steps sound where the model lies far below a scan.
	leastSeen = 0.1
	// stepsPerUnit spaces the tables, which spare each node an exponential and a logarithm.
	stepsPerUnit = 256
)

// These are what a node's η implies. Their mirrors at −η are of lying outside.
var (
	// surprise is −log p, less its least value.
	surprise = tabulate(func(p, _ float64) float64 { return math.Log((1 - stray) / p) })
	// rootInformation is p′/√(p(1 − p)).
	rootInformation = tabulate(func(p, slope float64) float64 { return slope / math.Sqrt(p*(1-p)) })
	// residual is the slope of the surprise, over that root.
	residual = tabulate(func(p, _ float64) float64 { return -math.Sqrt((1 - p) / p) })
	// rootSeen is the root of the information of a density that is measured only inside.
	rootSeen = tabulate(func(p, _ float64) float64 { return math.Sqrt(leastSeen + (1-leastSeen)*(p-stray)/(1-2*stray)) })
)

// table holds a function of η.
type table [2*reach*stepsPerUnit + 2]float32

// tabulate takes a function of the chance p of lying inside, and of its slope.
func tabulate(f func(p, slope float64) float64) *table {
	t := new(table)
	for i := range t {
		eta := float64(i)/stepsPerUnit - reach
		t[i] = float32(f(stray+(1-2*stray)*distuv.UnitNormal.CDF(eta), (1-2*stray)*distuv.UnitNormal.Prob(eta)))
	}
	return t
}

// at interpolates, for an η within reach.
func (t *table) at(eta float32) float32 {
	place := (eta + reach) * stepsPerUnit
	i := int(place)
	return t[i] + (place-float32(i))*(t[i+1]-t[i])
}
