package fem

import (
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
)

// arrange puts the lower group first. A row that has one group of a pair gets the other.
func (r *flowRow) arrange(pair [2]int) {
	if i := slices.Index(pair[:], r.groups[0]); i >= 0 && r.sides() == 1 {
		r.groups[1] = pair[1-i]
	}
	if r.sides() == 2 && r.groups[0] > r.groups[1] {
		slices.Reverse(r.groups[:])
		for k := range r.entries {
			slices.Reverse(r.entries[k].weights[:])
		}
	}
}

// block holds rows of one kind.
type block struct {
	kind           flowRow // without its entries
	width          int
	nodes, columns []int32
	weights        []float32
}

func (b *block) add(r *flowRow) {
	b.nodes = append(b.nodes, r.node)
	for k := range b.width {
		e := flowEntry{column: r.node}
		if k < len(r.entries) {
			e = r.entries[k]
		}
		b.columns = append(b.columns, e.column)
		for _, weight := range e.weights[:r.sides()] {
			b.weights = append(b.weights, float32(weight))
		}
	}
}

// commonPair returns two groups that many rows share, or none.
func commonPair(rows []flowRow) [2]int {
	const many = 8 // one row in so many
	counts := map[[2]int]int{}
	for _, r := range rows {
		if r.sides() == 2 {
			pair := [2]int{min(r.groups[0], r.groups[1]), max(r.groups[0], r.groups[1])}
			if counts[pair]++; many*counts[pair] > len(rows) {
				return pair
			}
		}
	}
	return [2]int{noGroup, noGroup}
}

// newRun pads the rows to even widths, to the median at least, and to a common pair of
// groups, so that most follow each other in one block. Memory is slow if they do not.
func newRun(rows []flowRow) (run kernel.Stencil) {
	widths := make([]int, len(rows))
	for i, r := range rows {
		widths[i] = len(r.entries) + len(r.entries)%2
	}
	median := slices.Sorted(slices.Values(widths))[len(rows)/2]
	var blocks []*block
	pair := commonPair(rows)
	for i := range rows {
		r, width := &rows[i], widths[i]
		if r.arrange(pair); !r.adds {
			width = max(width, median)
		}
		k := slices.IndexFunc(blocks, func(b *block) bool { return b.kind.groups == r.groups && b.kind.adds == r.adds && b.width == width })
		if k < 0 {
			k, blocks = len(blocks), append(blocks, &block{kind: flowRow{groups: r.groups, adds: r.adds}, width: width})
		}
		blocks[k].add(r)
	}
	for _, adds := range []bool{false, true} {
		for _, b := range blocks {
			if groups := b.kind.groups; b.kind.adds == adds {
				run.AppendShared(groups[:b.kind.sides()], adds, b.nodes, b.columns, b.weights)
			}
		}
	}
	return run
}
