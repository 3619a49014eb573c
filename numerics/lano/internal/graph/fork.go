package graph

import (
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
)

// Fork cuts a graph into branches, one for each set of outputs, and a trunk of
// all that several sets depend on. Once a pass has run the trunk, other passes
// can run and differentiate the branches side by side.
type Fork struct {
	Trunk    Part
	Branches []Part

	graph   *Graph
	inTrunk []bool // by node
}

// Part is a trunk or a branch.
type Part struct {
	Joints []Node // the nodes of the trunk that this branch reads, or that any does
	layers []int
}

// Fork returns the graph cut for the given sets of outputs.
func (g *Graph) Fork(outputs [][]Node) *Fork {
	f := &Fork{graph: g, Branches: make([]Part, len(outputs)), inTrunk: make([]bool, len(g.steps))}
	owners, needed := make([]*Part, len(g.steps)), make([]bool, len(g.steps))
	for b := range outputs {
		g.findNeeded(needed, outputs[b])
		for i, s := range g.steps {
			if f.inTrunk[i] = f.inTrunk[i] || s.op == nil || needed[i] && owners[i] != nil; f.inTrunk[i] {
				owners[i] = &f.Trunk
			} else if needed[i] {
				owners[i] = &f.Branches[b]
			}
		}
	}
	for i, s := range g.steps {
		if a, ok := s.op.(*affine); ok && owners[i] != nil {
			owners[i].layers = appendNew(owners[i].layers, a.layer)
		}
		if owners[i] != nil && !f.inTrunk[i] {
			f.join(owners[i], s.inputs)
		}
	}
	for b := range outputs {
		f.join(&f.Branches[b], outputs[b])
	}
	return f
}

func (f *Fork) join(branch *Part, nodes []Node) {
	for _, n := range nodes {
		if whole := f.graph.steps[n.id].out; f.inTrunk[n.id] && f.graph.varies(n) {
			branch.Joints, f.Trunk.Joints = appendNew(branch.Joints, whole), appendNew(f.Trunk.Joints, whole)
		}
	}
}

func appendNew[T comparable](list []T, item T) []T {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}

// NewPass returns a pass for training that reads the given weights. It serves
// either for the trunk or, by Borrow, for any branches.
func (f *Fork) NewPass(weights []kernel.Matrix) *Pass {
	g := f.graph
	p := g.newPass(weights)
	p.curvatures, p.tangents = make([]kernel.Matrix, len(g.steps)), newTable(g, slices.Repeat([]bool{true}, len(g.steps)))
	p.byValue, p.byTangent = newGradients(g, f.inTrunk, false), newGradients(g, f.inTrunk, false)
	return p
}

// Borrow makes p go on from the values and tangents of a trunk, along one branch.
// It sets all gradients to zero.
func (f *Fork) Borrow(p, trunk *Pass, branch int) {
	p.Linearize(trunk.point, trunk.tangents.columns)
	p.borrowed = f.inTrunk
	for _, n := range f.Branches[branch].Joints {
		p.values[n.id], p.tangents.matrices[p.tangents.slots[n.id]] = trunk.values[n.id], trunk.tangents.matrices[trunk.tangents.slots[n.id]]
	}
}

// Share is what one part adds to the gradient of a loss.
type Share struct {
	ByWeight []kernel.Matrix // no rows for a layer that the part does not use

	joints  []Node
	byJoint [2][]kernel.Matrix // by value and by tangent; no rows for zero
}

// NewShare returns room for the share of a part.
func (f *Fork) NewShare(part *Part) *Share {
	s := &Share{ByWeight: make([]kernel.Matrix, len(f.graph.Layers))}
	for _, i := range part.layers {
		s.ByWeight[i] = kernel.NewMatrix(f.graph.Layers[i].In+1, f.graph.Layers[i].Out)
	}
	if part != &f.Trunk {
		s.joints, s.byJoint = part.Joints, [2][]kernel.Matrix{make([]kernel.Matrix, len(part.Joints)), make([]kernel.Matrix, len(part.Joints))}
	}
	return s
}

// Gradient overwrites the share of the part that p has run. A branch starts from
// the ByValue and ByTangent of its outputs, and a trunk from the branches' shares.
func (p *Pass) Gradient(share *Share, branches ...*Share) {
	tables := [2]*gradients{&p.byValue, &p.byTangent}
	for _, branch := range branches {
		for t, table := range tables {
			for i, m := range branch.byJoint[t] {
				if m.Rows > 0 {
					add(table.at(branch.joints[i]), m)
				}
			}
		}
	}
	p.learn(share.ByWeight)
	for t, table := range tables {
		for i, n := range share.joints {
			if m := &share.byJoint[t][i]; table.reached[n.id] {
				m.Reshape(n.Len(), table.columns)
				copy(m.Data, table.of(n).Data)
			}
		}
	}
}
