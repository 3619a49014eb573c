package main

import "github.com/sboed/sboed/numerics/kernel/_gen/simd"

const sweepBlock = "panels [][2]uint32, columns []uint32, weights [][PanelRows]float32"

var sweepKernels = []simd.Kernel{
	{Name: "gather", Parameters: "dst, src Field, " + sweepBlock, Flush: true, Body: gather},
	{Name: "scatter", Parameters: "x Field, " + sweepBlock, Flush: true, Body: scatter},
}

const (
	panelRows      = 4
	entriesPerTurn = 2 // of the inner loop
	entryBytes     = 4 * panelRows
	panelBytes     = 8
)

// How many entries early the lists, and the nodes that they name, are fetched.
// A large mesh does not fit in cache, and its nodes are visited out of order.
// sweepBlock leaves room for reading nodesAhead past either end of its columns.
const listsAhead, nodesAhead = 256, 96

const forward, backward = 1, -1

func loadNode(f *simd.Func, at simd.Mem) []simd.Vec { return f.LoadRow(at, parts(f)) }

// gather keeps at least eight sums in flight to hide the latency of a
// multiply-add. Where a node is one register, even and odd entries have their own.
func gather(f *simd.Func) {
	dst, src := f.Arg("dst"), f.Arg("src")
	panel, columns, weights := f.Arg("panels"), f.Arg("columns"), f.Arg("weights")
	f.CountDown(f.Len("panels"), 1, func() {
		sums := make([][panelRows][]simd.Vec, max(1, entriesPerTurn/parts(f)))
		for k := range sums {
			for r := range panelRows {
				sums[k][r] = f.Zeros(parts(f))
			}
		}
		f.CountDown(f.LoadInt(simd.At(panel).Plus(4), 4), entriesPerTurn, func() {
			for k := range entriesPerTurn {
				node := loadNode(f, named(f, src, simd.At(columns).Plus(4*k)))
				for r, addScaled := range f.Scalars(simd.At(weights).Plus(k*entryBytes), panelRows) {
					addScaled(sums[k%len(sums)][r], node)
				}
			}
			nextTurn(f, src, columns, weights, forward)
		})
		target := named(f, dst, simd.At(panel))
		for r, row := range sums[0] {
			for _, odd := range sums[1:] {
				f.Increase(row[0], odd[r][0])
			}
			f.Store(target.Plus(r*nodeBytes), row...)
		}
		f.Advance(panel, panelBytes)
	})
}

// scatter walks panels and entries from the last to the first.
func scatter(f *simd.Func) {
	x, panels, count := f.Arg("x"), f.Len("panels"), f.Len("columns")
	panel := f.Address(simd.Mem{Base: f.Arg("panels"), Index: panels, Scale: panelBytes})
	columns := f.Address(simd.Mem{Base: f.Arg("columns"), Index: count, Scale: 4})
	weights := f.Address(simd.Mem{Base: f.Arg("weights"), Index: f.Times(count, entryBytes)})
	f.CountDown(panels, 1, func() {
		f.Advance(panel, -panelBytes)
		source, zeros := named(f, x, simd.At(panel)), f.Zeros(parts(f))
		var rows [panelRows][]simd.Vec
		for r := range rows {
			rows[r] = loadNode(f, source.Plus(r*nodeBytes))
			f.Store(source.Plus(r*nodeBytes), zeros...)
		}
		f.CountDown(f.LoadInt(simd.At(panel).Plus(4), 4), entriesPerTurn, func() {
			nextTurn(f, x, columns, weights, backward)
			for k := entriesPerTurn - 1; k >= 0; k-- {
				target := named(f, x, simd.At(columns).Plus(4*k))
				node := loadNode(f, target)
				for r, addScaled := range f.Scalars(simd.At(weights).Plus(k*entryBytes), panelRows) {
					addScaled(node, rows[r])
				}
				f.Store(target, node...)
			}
		})
	})
}

// named returns the node of a field whose offset is in memory.
func named(f *simd.Func, field simd.Int, offset simd.Mem) simd.Mem {
	return f.Resolve(simd.Mem{Base: field, Index: f.LoadInt(offset, 4)})
}

// nextTurn prefetches, and moves along the lists.
func nextTurn(f *simd.Func, field, columns, weights simd.Int, direction int) {
	f.Prefetch(simd.At(columns).Plus(4 * direction * listsAhead))
	f.Prefetch(simd.At(weights).Plus(entryBytes * direction * listsAhead))
	ahead := f.Address(simd.At(columns).Plus(4 * direction * nodesAhead))
	for k := range entriesPerTurn {
		f.Prefetch(named(f, field, simd.At(ahead).Plus(4*k)))
	}
	f.Advance(columns, direction*4*entriesPerTurn)
	f.Advance(weights, direction*entryBytes*entriesPerTurn)
}
