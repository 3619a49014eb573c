// Command sweep generates the sparse sweeps over fields.
package main

//go:generate go run . -out ../../sweep_amd64.s -stubs ../../sweep_stubs_amd64.go -pkg kernel

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/sboed/sboed/numerics/kernel/_gen/simd"
)

const (
	rows       = 4 // of a panel
	unroll     = 2 // entries in one turn of the loop
	entryBytes = 4 * rows
	panelBytes = 8
	block      = "panels [][2]uint32, columns []uint32, weights [][4]float32"
)

// How many entries early the lists, and the nodes that they name, are fetched.
// A large mesh does not fit in cache, and its nodes are visited out of order.
// sweepBlock leaves room for reading nodesAhead past either end of its columns.
const listsAhead, nodesAhead = 256, 96

func main() {
	simd.Generate(func(s simd.Set) {
		TEXT("gather"+s.Name, NOSPLIT, "func(dst, src []float32, "+block+")")
		Pragma("noescape")
		simd.FlushingSubnormals(func() { gather(s) })
		TEXT("scatter"+s.Name, NOSPLIT, "func(x []float32, "+block+")")
		Pragma("noescape")
		simd.FlushingSubnormals(func() { scatter(s) })
	})
}

// gather keeps eight sums in flight to hide the latency of a multiply-add. They
// are the halves of four nodes, or four nodes for even and for odd entries.
func gather(s simd.Set) {
	dst, src := simd.Base("dst"), simd.Base("src")
	panel, left := simd.Base("panels"), simd.Len("panels")
	columns, weights := simd.Base("columns"), simd.Base("weights")

	Label("panel")
	var sums [2][rows]reg.VecVirtual
	for r := range rows {
		sums[0][r], sums[1][r] = s.Zero(), s.Zero()
	}
	entries := loadWord(Mem{Base: panel, Disp: 4})

	Label("entry")
	for k := range unroll {
		node := loadNode(s, Mem{Base: src, Index: loadWord(Mem{Base: columns, Disp: 4 * k}), Scale: 1})
		for r := range rows {
			weight := broadcast(s, Mem{Base: weights, Disp: k*entryBytes + 4*r})
			for half, x := range node {
				VFMADD231PS(weight, x, sums[(k*len(node)+half)%2][r])
			}
		}
	}
	prefetch(src, columns, weights, forward)
	ADDQ(U8(4*unroll), columns)
	ADDQ(U8(entryBytes*unroll), weights)
	SUBQ(U8(unroll), entries)
	JNZ(LabelRef("entry"))

	target := Mem{Base: dst, Index: loadWord(Mem{Base: panel}), Scale: 1}
	for r := range rows {
		if s.PerNode() == 1 {
			VADDPS(sums[1][r], sums[0][r], sums[0][r])
		}
		for half := range s.PerNode() {
			VMOVUPS(sums[half][r], target.Offset(r*simd.NodeBytes+half*s.Bytes()))
		}
	}
	ADDQ(U8(panelBytes), panel)
	DECQ(left)
	JNZ(LabelRef("panel"))
}

// scatter walks panels and entries from the last to the first.
func scatter(s simd.Set) {
	x, panels, left := simd.Base("x"), simd.Base("panels"), simd.Len("panels")
	columns, weights, count := simd.Base("columns"), simd.Base("weights"), simd.Len("columns")
	LEAQ(Mem{Base: columns, Index: count, Scale: 4}, columns)
	IMUL3Q(U8(entryBytes), count, count)
	ADDQ(count, weights)
	zero := s.Zero()

	Label("panel")
	panel := Mem{Base: panels, Index: left, Scale: panelBytes, Disp: -panelBytes}
	source := Mem{Base: x, Index: loadWord(panel), Scale: 1}
	var sources [rows][]reg.VecVirtual
	for r := range rows {
		sources[r] = loadNode(s, source.Offset(r*simd.NodeBytes))
		for half := range s.PerNode() {
			VMOVUPS(zero, source.Offset(r*simd.NodeBytes+half*s.Bytes()))
		}
	}
	entries := loadWord(panel.Offset(4))

	Label("entry")
	prefetch(x, columns, weights, backward)
	SUBQ(U8(4*unroll), columns)
	SUBQ(U8(entryBytes*unroll), weights)
	for k := unroll - 1; k >= 0; k-- {
		target := Mem{Base: x, Index: loadWord(Mem{Base: columns, Disp: 4 * k}), Scale: 1}
		node := loadNode(s, target)
		for r := range rows {
			weight := broadcast(s, Mem{Base: weights, Disp: k*entryBytes + 4*r})
			for half, sum := range node {
				VFMADD231PS(weight, sources[r][half], sum)
			}
		}
		for half, sum := range node {
			VMOVUPS(sum, target.Offset(half*s.Bytes()))
		}
	}
	SUBQ(U8(unroll), entries)
	JNZ(LabelRef("entry"))
	DECQ(left)
	JNZ(LabelRef("panel"))
}

const forward, backward = 1, -1

func prefetch(field, columns, weights reg.Register, direction int) {
	PREFETCHT0(Mem{Base: columns, Disp: 4 * direction * listsAhead})
	PREFETCHT0(Mem{Base: weights, Disp: entryBytes * direction * listsAhead})
	for k := range unroll {
		PREFETCHT0(Mem{Base: field, Index: loadWord(Mem{Base: columns, Disp: 4 * (direction*nodesAhead + k)}), Scale: 1})
	}
}

func loadWord(at Mem) reg.GPVirtual {
	word := GP64()
	MOVL(at, word.As32())
	return word
}

func loadNode(s simd.Set, at Mem) []reg.VecVirtual {
	node := make([]reg.VecVirtual, s.PerNode())
	for half := range node {
		node[half] = s.Vector()
		VMOVUPS(at.Offset(half*s.Bytes()), node[half])
	}
	return node
}

func broadcast(s simd.Set, at Mem) reg.VecVirtual {
	v := s.Vector()
	VBROADCASTSS(at, v)
	return v
}
