package graph

import "math"

// Scale returns x times a factor for each feature, or one for all.
func (g *Graph) Scale(x Node, factors ...float32) Node {
	return g.Sum(x.Len(), Product{x, g.Constant(factors...)})
}

// Attend returns Σ_j softmax(query·key_j/√d)_j value_j.
func (g *Graph) Attend(query Node, keys, values []Node) Node {
	terms := make([]Product, len(keys))
	for j, key := range keys {
		terms[j] = Product{query, key}
	}
	exps := g.apply(shiftedExp, g.Scale(g.Dots(terms...), float32(1/math.Sqrt(float64(query.Len())))))
	total := g.Sum(1, Product{exps, g.Constant(1)})
	shares := g.Sum(len(keys), Product{exps, g.apply(reciprocal, total)})

	terms = make([]Product, len(values))
	for j, value := range values {
		terms[j] = Product{value, shares.Slice(j, j+1)}
	}
	return g.Sum(values[0].Len(), terms...)
}

// Normalize returns x shifted and scaled so that its features have mean 0 and
// variance 1. The affine map that follows does the work of a learnt gain and bias.
func (g *Graph) Normalize(x Node) Node {
	share := 1 / float32(x.Len())
	mean := g.Sum(1, Product{x, g.Constant(share)})
	centred := g.Sum(x.Len(), Product{x, g.Constant(1)}, Product{mean, g.Constant(-1)})
	variance := g.Scale(g.Dots(Product{centred, centred}), share)
	return g.Sum(x.Len(), Product{centred, g.apply(inverseRoot, variance)})
}
