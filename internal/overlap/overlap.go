// Package overlap compares regions of a grid of voxels.
package overlap

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Region says for each voxel whether it belongs, with the first axis fastest.
type Region []bool

// Count returns the number of voxels that belong.
func (r Region) Count() (count int) {
	for _, inside := range r {
		if inside {
			count++
		}
	}
	return count
}

// Shared returns the number of voxels in both.
func Shared(a, b Region) (count int) {
	for i, inside := range a {
		if inside && b[i] {
			count++
		}
	}
	return count
}

// Dice returns 2|a ∩ b| / (|a| + |b|), or 1 if both are empty.
func Dice(a, b Region) float64 {
	sum := a.Count() + b.Count()
	if sum == 0 {
		return 1
	}
	return 2 * float64(Shared(a, b)) / float64(sum)
}

// Hausdorff95 returns the distance within which 95% of either region's surface lies of
// the other's. There is none if only one of them is empty.
func (g Grid) Hausdorff95(a, b Region) (distance float64, ok bool) {
	if emptyA, emptyB := a.Count() == 0, b.Count() == 0; emptyA || emptyB {
		return 0, emptyA == emptyB
	}
	directed := func(from, to Region) float64 {
		var distances []float64
		for i, distance := range g.Distances(to) {
			if from[i] {
				distances = append(distances, distance)
			}
		}
		slices.Sort(distances)
		return stat.Quantile(0.95, stat.Empirical, distances, nil)
	}
	a, b = g.surface(a), g.surface(b)
	return max(directed(a, b), directed(b, a)), true
}

// Captured returns the share of a target that lies in the count voxels of lowest rank,
// among those allowed, and the last rank that it takes. Voxels that tie for the last
// place count in part, so their order is of no account.
func Captured(target, allowed Region, ranks []float64, count float64) (share, last float64) {
	var order []int
	for i, isAllowed := range allowed {
		if isAllowed {
			order = append(order, i)
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(ranks[a], ranks[b]) })
	for len(order) > 0 && count > 0 {
		var tied, hits float64
		for last = ranks[order[0]]; len(order) > 0 && ranks[order[0]] == last; order = order[1:] {
			if tied++; target[order[0]] {
				hits++
			}
		}
		share, count = share+hits*min(count/tied, 1), count-tied
	}
	return share / float64(target.Count()), last
}
