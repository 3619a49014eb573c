package fem

import (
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

// flowRow is the part of a node's row that one or two groups have.
type flowRow struct {
	node    int32
	groups  [2]int // the second may be noGroup
	adds    bool   // the node has an earlier row
	entries []flowEntry
}

type flowEntry struct {
	column  int32
	weights [2]float64
}

const noGroup = -1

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
	i := own + slices.IndexFunc(rows[own:], func(r flowRow) bool { return slices.Contains(r.groups[:], group) || r.groups[1] == noGroup })
	if i < own {
		i, rows = len(rows), slices.Grow(rows, 1)[:len(rows)+1]
		rows[i] = flowRow{node, [2]int{group, noGroup}, i > own, rows[i].entries[:0]}
	}
	r, side := &rows[i], 0
	if r.groups[0] != group {
		r.groups[1], side = group, 1
	}
	k := slices.IndexFunc(r.entries, func(e flowEntry) bool { return e.column == column })
	if k < 0 {
		k, r.entries = len(r.entries), append(r.entries, flowEntry{column: column})
	}
	r.entries[k].weights[side] += weight
	return rows
}

// measure counts the rows of one node.
func (f *flow) measure(rows []flowRow) {
	total := 0.0
	for _, r := range rows {
		for side, group := range r.groups[:r.sides()] {
			bound := 0.0
			for _, e := range r.entries {
				bound += 2 * max(e.weights[side], 0)
				f.lag = max(f.lag, int(e.column/rowsPerRun-r.node/rowsPerRun))
			}
			f.groupStiffness[group], total = max(f.groupStiffness[group], bound), total+bound
		}
		f.cost += stencilCost(1, len(r.entries))
	}
	f.stiffness = max(f.stiffness, total)
}

func (r *flowRow) sides() int {
	if r.groups[1] == noGroup {
		return 1
	}
	return 2
}
