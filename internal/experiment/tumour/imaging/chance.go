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
	// stepsPerUnit spaces the table, which spares each node an exponential and a logarithm.
	stepsPerUnit = 256
)

// chance holds what a node's η implies. Its mirror at −η is that of lying outside.
type chance struct {
	surprise        float32 // −log p, less its least value
	rootInformation float32 // p′/√(p(1 − p))
	residual        float32 // the slope of the surprise, over that root
	rootSeen        float32 // of the information of a density that is measured only inside
}

var chances = func() (table [2*reach*stepsPerUnit + 2]chance) {
	for i := range table {
		eta := float64(i)/stepsPerUnit - reach
		inside := distuv.UnitNormal.CDF(eta)
		p, slope := stray+(1-2*stray)*inside, (1-2*stray)*distuv.UnitNormal.Prob(eta)
		table[i] = chance{
			float32(math.Log((1 - stray) / p)), float32(slope / math.Sqrt(p*(1-p))), float32(-math.Sqrt((1 - p) / p)),
			float32(math.Sqrt(leastSeen + (1-leastSeen)*inside)),
		}
	}
	return table
}()

// chanceAt interpolates the table, for an η within reach.
func chanceAt(eta float32) chance {
	place := (eta + reach) * stepsPerUnit
	below, above, along := &chances[int(place)], &chances[int(place)+1], place-float32(int(place))
	return chance{
		below.surprise + along*(above.surprise-below.surprise), below.rootInformation + along*(above.rootInformation-below.rootInformation),
		below.residual + along*(above.residual-below.residual), below.rootSeen + along*(above.rootSeen-below.rootSeen),
	}
}

// rootSeen is that of node i, given the η of the outline in which its density is measured, or nil.
func rootSeen(within []float32, i int) float32 {
	switch {
	case within == nil:
		return 1
	case within[i] == -reach:
		return chances[0].rootSeen
	}
	return chanceAt(within[i]).rootSeen
}
