package main

import (
	"slices"
	"strings"

	"github.com/sboed/sboed/numerics/kernel/_gen/simd"
)

// A node is sixteen values: the lanes of a field, or a group of a vector.
const (
	lanes     = 16
	nodeBytes = 4 * lanes
)

// parts is the number of registers that hold a node.
func parts(f *simd.Func) int { return lanes / f.Width }

// mostHeldSums stay in registers where a node takes several. More stay in memory.
const mostHeldSums = 3

// lanewise describes a kernel that applies one formula to each value of its
// slices. The first of those has a positive number of whole nodes.
type lanewise struct {
	name, parameters string
	keepsSubnormals  bool
	perNode          []string // slices with one value for each node
	mayShare         []string // slices that are all fields, or all have one value for each node
	sums             int      // the nodes of totals behind the parameter sums, which it adds to
	together         int      // how many nodes go through a long formula at once, where a node is one register
	formula          func(cursor)
}

// cursor is one register's worth of the current node.
type cursor struct {
	*simd.Func
	part    int
	shared  bool // the slices of mayShare have one value for each node
	address func(name string) (at simd.Mem, perNode bool)
	totals  []simd.Vec
	known   map[string][]simd.Vec // what all parts of the node have in common
}

// load reads a slice.
func (c cursor) load(name string) simd.Vec {
	at, perNode := c.address(name)
	if perNode {
		return c.once(name, func() []simd.Vec { return []simd.Vec{c.Broadcast(at)} })[0]
	}
	return c.Load(at.Plus(c.part * c.Bytes()))
}

// store writes a slice.
func (c cursor) store(name string, v simd.Vec) {
	at, _ := c.address(name)
	c.Store(at.Plus(c.part*c.Bytes()), v)
}

// coefficient reads node i behind a pointer.
func (c cursor) coefficient(name string, i int) simd.Vec {
	return c.Coefficient(name, i*nodeBytes+c.part*c.Bytes())
}

// addToTotal adds a·b to node i of the sums.
func (c cursor) addToTotal(i int, a, b simd.Vec) {
	if c.totals != nil {
		c.Accumulate(c.totals[i*parts(c.Func)+c.part], a, b)
		return
	}
	at := simd.At(c.Arg("sums")).Plus(i*nodeBytes + c.part*c.Bytes())
	c.Store(at, c.MulAdd(a, b, c.Load(at)))
}

func (c cursor) once(key string, compute func() []simd.Vec) []simd.Vec {
	if c.known[key] == nil {
		c.known[key] = compute()
	}
	return c.known[key]
}

// ofShared returns values that depend only on the slices of mayShare, and
// computes them once for a node whose lanes agree.
func (c cursor) ofShared(compute func() []simd.Vec) []simd.Vec {
	if c.shared {
		return c.once("", compute)
	}
	return compute()
}

func (l lanewise) kernel() simd.Kernel {
	return simd.Kernel{Name: l.name, Parameters: l.parameters, Flush: !l.keepsSubnormals, Body: func(f *simd.Func) {
		var totals []simd.Vec
		if l.sums > 0 && (l.sums <= mostHeldSums || parts(f) == 1) {
			totals = f.LoadRow(simd.At(f.Arg("sums")), l.sums*parts(f))
		}
		if l.mayShare == nil {
			l.loop(f, totals, false)
		} else {
			f.If(simd.Equal(f.Len(l.mayShare[0]), f.Len(l.slices()[0])),
				func() { l.loop(f, totals, false) },
				func() { l.loop(f, totals, true) })
		}
		if totals != nil {
			f.Store(simd.At(f.Arg("sums")), totals...)
		}
	}}
}

// slices returns the names of the parameters that are slices.
func (l lanewise) slices() (names []string) {
	var group []string
	for parameter := range strings.SplitSeq(l.parameters, ", ") {
		name, kind, typed := strings.Cut(parameter, " ")
		if group = append(group, name); kind == "Field" || kind == "[]float32" {
			names = append(names, group...)
		}
		if typed {
			group = nil
		}
	}
	return names
}

func (l lanewise) loop(f *simd.Func, totals []simd.Vec, shared bool) {
	perNode := l.perNode
	if shared {
		perNode = slices.Concat(perNode, l.mayShare)
	}
	bases := map[string]simd.Int{}
	for _, name := range l.slices() {
		bases[name] = f.Arg(name)
	}
	offset, end := f.Number(0), f.Times(f.Len(l.slices()[0]), 4)
	advance := func(count int) {
		f.Interleave(count, func(node int) { l.visit(cursor{Func: f, shared: shared, totals: totals}, bases, perNode, offset, node) })
		for _, name := range perNode {
			f.Advance(bases[name], 4*count)
		}
		f.Advance(offset, count*nodeBytes)
	}
	if l.together > 1 && parts(f) == 1 {
		f.While(simd.Less(offset, f.Address(simd.At(end).Plus((1-l.together)*nodeBytes))), func() { advance(l.together) })
	}
	f.While(simd.Less(offset, end), func() { advance(1) })
}

// visit emits the formula for a node that lies some way past the offset.
func (l lanewise) visit(c cursor, bases map[string]simd.Int, perNode []string, offset simd.Int, node int) {
	nodes := map[string]simd.Mem{}
	c.known = map[string][]simd.Vec{}
	c.address = func(name string) (simd.Mem, bool) {
		if slices.Contains(perNode, name) {
			return simd.At(bases[name]).Plus(4 * node), true
		}
		if _, found := nodes[name]; !found {
			nodes[name] = c.Resolve(simd.Mem{Base: bases[name], Index: offset})
		}
		return nodes[name].Plus(node * nodeBytes), false
	}
	for c.part = range parts(c.Func) {
		l.formula(c)
	}
}

func kernelsOf(descriptions ...lanewise) []simd.Kernel {
	kernels := make([]simd.Kernel, len(descriptions))
	for i, l := range descriptions {
		kernels[i] = l.kernel()
	}
	return kernels
}
