package graph

import "github.com/sboed/sboed/numerics/kernel"

// Product is the elementwise product of two nodes. A factor with one feature
// multiplies every feature of the other.
type Product struct{ X, Y Node }

// Sum returns the sum of products that have the given number of features. If
// that is one, they may have more, which are summed too.
func (g *Graph) Sum(features int, terms ...Product) Node {
	return g.addProducts(features, &products{terms: terms})
}

// Dots returns a node whose feature i is the sum of the features of term i.
func (g *Graph) Dots(terms ...Product) Node {
	return g.addProducts(len(terms), &products{terms: terms, stacked: true})
}

func (g *Graph) addProducts(features int, op *products) Node {
	var inputs []Node
	for _, term := range op.terms {
		inputs = append(inputs, term.X, term.Y)
	}
	return g.add(features, op, inputs...)
}

type products struct {
	terms   []Product
	stacked bool
}

// target returns the part of y that term i adds to.
func (s *products) target(y Node, i int) Node {
	if s.stacked {
		return y.Slice(i, i+1)
	}
	return y
}

func (s *products) forward(p *Pass, y Node) {
	clear(p.Value(y).Data)
	for i, term := range s.terms {
		kernel.AddProducts(p.Value(s.target(y, i)), p.Value(term.X), p.Value(term.Y))
	}
}

func (s *products) tangent(p *Pass, y Node) {
	clear(p.Tangent(y).Data)
	for i, term := range s.terms {
		target := p.Tangent(s.target(y, i))
		kernel.AddProducts(target, p.Tangent(term.X), p.atPoint(p.Value(term.Y)))
		if p.graph.varies(term.Y) {
			kernel.AddProducts(target, p.Tangent(term.Y), p.atPoint(p.Value(term.X)))
		}
	}
}

func (s *products) adjoint(p *Pass, g *gradients, y Node) {
	for i, term := range s.terms {
		target := g.at(s.target(y, i))
		if g.wanted[term.X.id] {
			kernel.AddProducts(g.at(term.X), target, p.atPoint(p.Value(term.Y)))
		}
		if g.wanted[term.Y.id] {
			kernel.AddProducts(g.at(term.Y), target, p.atPoint(p.Value(term.X)))
		}
	}
}

func (s *products) learn(p *Pass, y Node) {
	if !p.byTangent.reached[y.id] {
		return
	}
	for i, term := range s.terms {
		if p.graph.varies(term.Y) {
			target := p.byTangent.at(s.target(y, i))
			kernel.AddProducts(p.byValue.at(term.X), target, p.Tangent(term.Y))
			kernel.AddProducts(p.byValue.at(term.Y), target, p.Tangent(term.X))
		}
	}
}
