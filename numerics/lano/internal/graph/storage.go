package graph

import "github.com/sboed/sboed/numerics/kernel"

// table holds a matrix for each node. Nodes that are never needed at the same
// time may share one, which keeps a pass within the cache.
type table struct {
	slots    []int // by node
	matrices []kernel.Matrix
	columns  int
}

// newTable lets nodes share, but for those kept apart. A node's tangent is needed from the step
// that makes it to the last that reads it, and its gradient over the same steps
// in reverse. Inputs and outputs are the caller's, and share with none.
func newTable(g *Graph, apart []bool) table {
	lastUse := make([]int, len(g.steps)) // 0 for outputs
	for i, s := range g.steps {
		for _, n := range s.inputs {
			lastUse[n.id] = i
		}
	}
	var t table
	var busyUntil []int // by slot
	for i, s := range g.steps {
		shared := !apart[i] && s.op != nil && lastUse[i] > 0
		slot := len(t.matrices)
		for j, m := range t.matrices {
			if shared && m.Rows == s.out.Len() && busyUntil[j] < i {
				slot = j
				break
			}
		}
		if slot == len(t.matrices) {
			t.matrices, busyUntil = append(t.matrices, kernel.Matrix{Rows: s.out.Len()}), append(busyUntil, len(g.steps))
		}
		if t.slots = append(t.slots, slot); shared {
			busyUntil[slot] = lastUse[i]
		}
	}
	return t
}

// setColumns leaves the values unspecified.
func (t *table) setColumns(columns int) {
	if t.columns != columns {
		t.columns = columns
		for i := range t.matrices {
			t.matrices[i].Reshape(t.matrices[i].Rows, columns)
		}
	}
}

func (t *table) of(n Node) kernel.Matrix { return n.in(&t.matrices[t.slots[n.id]]) }

func (n Node) in(m *kernel.Matrix) kernel.Matrix {
	return kernel.Matrix{Rows: n.Len(), Cols: m.Cols, Stride: m.Cols, Data: m.Data[n.from*m.Cols : n.to*m.Cols]}
}

// gradients is a table in which a node is zero until it is reached.
type gradients struct {
	table
	wanted  []bool // by node
	reached []bool
}

func newGradients(g *Graph, apart []bool, toInputs bool) gradients {
	wanted := make([]bool, len(g.steps))
	for i, s := range g.steps {
		wanted[i] = s.op != nil || toInputs && g.varies(s.out)
	}
	return gradients{newTable(g, apart), wanted, make([]bool, len(g.steps))}
}

func (g *gradients) reset(columns int) {
	g.setColumns(columns)
	clear(g.reached)
}

func (g *gradients) at(n Node) kernel.Matrix {
	if !g.reached[n.id] {
		g.reached[n.id] = true
		clear(g.matrices[g.slots[n.id]].Data)
	}
	return g.of(n)
}
