package main

import "github.com/sboed/sboed/numerics/kernel/_gen/simd"

const (
	stencilParameters = "dst, x, y, z Field, rows []uint32, width, groups int, c *[5]PerLane"
	measureParameters = stencilParameters + ", weights []float32, sums *[2]PerLane"
)

var stencilKernels = []simd.Kernel{
	{Name: "stencilRows", Parameters: stencilParameters, Flush: true, Body: func(f *simd.Func) { stencilRows(f, false) }},
	{Name: "measureRows", Parameters: measureParameters, Flush: true, Body: func(f *simd.Func) { stencilRows(f, true) }},
}

// The coefficients of a block. Those of its groups follow.
const (
	timesX = iota
	timesY
	timesZ
	timesFlows
)

// stencil walks rows that are a node and then entries: a column, and a negated
// weight for each of one or two groups.
type stencil struct {
	*simd.Func
	dst, x, y, z, rows, end, weights simd.Int
	measures                         bool
}

// stencilRows has no inner loop for the widths of voxel meshes in 3D and 2D.
func stencilRows(f *simd.Func, measures bool) {
	s := stencil{Func: f, dst: f.Arg("dst"), x: f.Arg("x"), y: f.Arg("y"), z: f.Arg("z"), rows: f.Arg("rows"), measures: measures}
	s.end = f.Address(simd.Mem{Base: s.rows, Index: f.Len("rows"), Scale: 4})
	if measures {
		s.weights = f.Arg("weights")
	}
	ofWidth := func(groups int) func() {
		fixed := func(n int) func() {
			return func() { s.eachRow(groups, func(addEntries func(int)) { addEntries(n) }) }
		}
		anyWidth := func() {
			s.eachRow(groups, func(addEntries func(int)) {
				f.CountDown(f.Arg("width"), 2, func() { addEntries(2) })
			})
		}
		return func() {
			f.If(simd.Equal(f.Arg("width"), simd.Literal(6)), fixed(6), func() {
				f.If(simd.Equal(f.Arg("width"), simd.Literal(4)), fixed(4), anyWidth)
			})
		}
	}
	f.If(simd.Equal(f.Arg("groups"), simd.Literal(1)), ofWidth(1), ofWidth(2))
}

// eachRow emits the loop over rows. walk consumes all the entries of one.
func (s stencil) eachRow(groups int, walk func(addEntries func(n int))) {
	var totals []simd.Vec
	if s.measures {
		totals = s.Zeros(groups * parts(s.Func))
	}
	s.Repeat(simd.Less(s.rows, s.end), func() {
		node := s.LoadInt(simd.At(s.rows), 4)
		row := s.Times(node, nodeBytes)
		s.Advance(s.rows, 4)
		centre, flows := loadNode(s.Func, simd.Mem{Base: s.x, Index: row}), s.Zeros(groups*parts(s.Func))
		walk(func(n int) { s.addEntries(n, centre, flows) })
		s.finishRow(node, row, centre, flows, totals)
	})
	if s.measures {
		sums := simd.At(s.Arg("sums"))
		for i, total := range totals {
			s.Store(sums.Plus(i*s.Bytes()), s.Add(total, s.Load(sums.Plus(i*s.Bytes()))))
		}
	}
}

// addEntries adds to the flows, which are a node for each group.
func (s stencil) addEntries(n int, centre, flows []simd.Vec) {
	groups := len(flows) / len(centre)
	entryBytes := 4 + 4*groups
	for k := range n {
		entry := simd.At(s.rows).Plus(k * entryBytes)
		differences := s.SubRow(centre, named(s.Func, s.x, entry))
		for group := range groups {
			s.Scalars(entry.Plus(4+4*group), 1)[0](flows[group*len(centre):][:len(centre)], differences)
		}
	}
	s.Advance(s.rows, n*entryBytes)
}

func (s stencil) finishRow(node, row simd.Int, centre, flows, totals []simd.Vec) {
	y, z := s.Resolve(simd.Mem{Base: s.y, Index: row}), s.Resolve(simd.Mem{Base: s.z, Index: row})
	results := make([]simd.Vec, len(centre))
	for part := range centre {
		offset := part * s.Bytes()
		coefficient := func(i int) simd.Vec { return s.Coefficient("c", i*nodeBytes+offset) }
		v := s.MulAdd(s.Load(z.Plus(offset)), coefficient(timesZ), s.Mul(centre[part], coefficient(timesX)))
		if s.measures {
			weighted := s.Mul(s.Load(y.Plus(offset)), s.Broadcast(s.Resolve(simd.Mem{Base: s.weights, Index: node, Scale: 4})))
			for i := part; i < len(flows); i += len(centre) {
				s.Accumulate(totals[i], weighted, flows[i])
			}
		} else {
			v = s.MulAdd(s.Load(y.Plus(offset)), coefficient(timesY), v)
		}
		for i := part; i < len(flows); i += len(centre) {
			v = s.MulAdd(flows[i], coefficient(timesFlows+i/len(centre)), v)
		}
		results[part] = v
	}
	s.Store(simd.Mem{Base: s.dst, Index: row}, results...)
}
