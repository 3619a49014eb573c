package fem

import (
	"cmp"
	"maps"
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
)

// flow is the operator −diag(mass)⁻¹ ∫ a∇φ·∇φ, as a sum over groups of regions.
type flow struct {
	runs           []kernel.Stencil // of rowsPerRun nodes each
	lag            int              // the most runs that an entry reaches across
	stiffness      float64          // Gershgorin's bound on its eigenvalues
	groupStiffness []float64        // and on those of each group
	cost           float64
}

// rowsPerRun is how many consecutive nodes are sorted into blocks of like rows.
// Their values stay in the cache from one block to the next.
const rowsPerRun = 512

// flowRow is the part of a node's row that one group has.
type flowRow struct {
	node    int32
	group   int
	adds    bool // the node has an earlier row
	columns []int32
	weights []float64
}

// newFlow takes the group and the coefficient of each region, and the mass of
// each node of the space. With leaks, the first group also has −diag(leaks/mass), as
// an edge to the node after the last, which must be zero.
func (e *edges) newFlow(s *space, groups []int, a, mass, leaks []float64) *flow {
	f := &flow{groupStiffness: make([]float64, slices.Max(groups)+1)}
	var rows []flowRow
	for first := 0; first < len(mass); first += rowsPerRun {
		rows = rows[:0]
		for node := first; node < min(first+rowsPerRun, len(mass)); node++ {
			own := len(rows)
			for _, edge := range e.from(int(s.order[node])) {
				rows = addEntry(rows, own, int32(node), groups[edge.region], s.position[edge.to], a[edge.region]*edge.weight/mass[node])
			}
			f.measure(rows[own:])
			if leaks != nil && leaks[node] > 0 {
				rows = addEntry(rows, own, int32(node), 0, int32(len(mass)), leaks[node]/mass[node])
			}
		}
		f.runs = append(f.runs, newRun(rows))
	}
	return f
}

// addEntry adds to the rows of a node, which are those from own on.
func addEntry(rows []flowRow, own int, node int32, group int, column int32, weight float64) []flowRow {
	i := own + slices.IndexFunc(rows[own:], func(r flowRow) bool { return r.group == group })
	if i < own {
		i, rows = len(rows), slices.Grow(rows, 1)[:len(rows)+1]
		rows[i] = flowRow{node, group, i > own, rows[i].columns[:0], rows[i].weights[:0]}
	}
	if r, k := &rows[i], slices.Index(rows[i].columns, column); k >= 0 {
		r.weights[k] += weight
	} else {
		r.columns, r.weights = append(r.columns, column), append(r.weights, weight)
	}
	return rows
}

// measure counts the rows of one node.
func (f *flow) measure(rows []flowRow) {
	total := 0.0
	for _, r := range rows {
		bound := 0.0
		for _, weight := range r.weights {
			bound += 2 * max(weight, 0)
		}
		f.groupStiffness[r.group], total = max(f.groupStiffness[r.group], bound), total+bound
		for _, column := range r.columns {
			f.lag = max(f.lag, int(column/rowsPerRun-r.node/rowsPerRun))
		}
		f.cost += stencilCost(1, len(r.columns))
	}
	f.stiffness = max(f.stiffness, total)
}

// newRun pads the rows to even widths, and to the median at least, so that
// most follow each other in one block.
func newRun(rows []flowRow) (run kernel.Stencil) {
	widths := make([]int, len(rows))
	for i, r := range rows {
		widths[i] = len(r.columns) + len(r.columns)%2
	}
	median := slices.Sorted(slices.Values(widths))[len(rows)/2]
	type kind struct{ adds, group, width int }
	type block struct {
		nodes, columns []int32
		weights        []float32
	}
	blocks := map[kind]*block{}
	for i, r := range rows {
		k := kind{0, r.group, max(widths[i], median)}
		if r.adds {
			k = kind{1, r.group, widths[i]}
		}
		if blocks[k] == nil {
			blocks[k] = &block{}
		}
		b := blocks[k]
		b.nodes, b.columns = append(b.nodes, r.node), append(b.columns, r.columns...)
		for _, weight := range r.weights {
			b.weights = append(b.weights, float32(weight))
		}
		for range k.width - len(r.columns) {
			b.columns, b.weights = append(b.columns, r.node), append(b.weights, 0)
		}
	}
	for _, k := range slices.SortedFunc(maps.Keys(blocks), func(a, b kind) int {
		return cmp.Or(a.adds-b.adds, a.group-b.group, a.width-b.width)
	}) {
		run.Append(k.group, k.adds == 1, blocks[k].nodes, blocks[k].columns, blocks[k].weights)
	}
	return run
}
