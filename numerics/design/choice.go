package design

import (
	"math"
	"slices"
)

// choice is one half of a design space: the days, or the sensors.
type choice struct {
	fixed   []int    // in every design
	free    []int    // to choose from, each as often as it may be taken
	more    int      // how many of free
	spacing Calendar // which keeps them apart, and in time
	lasting bool     // no scan may be due after the last
}

// lastingIfAble asks the choice to leave no scan due, if it can.
func (c choice) lastingIfAble() choice {
	c.lasting = c.spacing.Due != nil
	c.lasting = c.lasting && c.allows(nil)
	return c
}

// firstAlone returns the choice of one index, with which this choice may begin.
func (c choice) firstAlone() choice {
	first, ways := choice{fixed: c.fixed, more: 1, spacing: c.spacing}, c.ways(nil)
	for i, end := c.successors(-1, nil); i < end; i++ {
		if ways[c.more][i] > 0 && !c.repeats(i) {
			first.free = append(first.free, c.free[i])
		}
	}
	return first
}

// allows reports whether some whole choice has these indices.
func (c choice) allows(chosen []int) bool {
	if c.spacing.Due != nil {
		return c.count(without(chosen, c.fixed...)) > 0
	}
	return c.spacing.LeastGap == 0 && len(c.free) >= c.more || c.spacing.room(c.free, without(chosen, c.fixed...)) >= c.more
}

// repeats reports whether position i in free has the index of the one before. It may
// then follow that one, and no other.
func (c choice) repeats(i int) bool { return i > 0 && i < len(c.free) && c.free[i] == c.free[i-1] }

// sum adds up the ways of a range of successors.
func (c choice) sum(ways []float64, from, end int) (sum float64) {
	for i := from; i < end; i++ {
		if !c.repeats(i) {
			sum += ways[i]
		}
	}
	return sum
}

// successors returns the range of positions in free whose other indices may come next after
// position i, or after the fixed ones if i is −1, and skip none of chosen.
func (c choice) successors(i int, chosen []int) (from, end int) {
	last := -1
	if i >= 0 {
		last = c.free[i]
	} else if len(c.fixed) > 0 && c.spacing.Due != nil {
		last = c.fixed[len(c.fixed)-1]
	}
	from = i + 1
	for i >= 0 && from < len(c.free) && !c.spacing.follows(last, c.free[from]) {
		from++
	}
	if c.spacing.Due == nil {
		return from, len(c.free)
	}
	next, _ := slices.BinarySearch(chosen, last+1)
	for end = from; end < len(c.free); end++ {
		if day := c.free[end]; next < len(chosen) && day > chosen[next] || end > from && !c.spacing.inTime(last, day) {
			break
		}
	}
	return from, end
}

// ways returns, for each k and i, the number of ways to end the choice with k
// indices that begin with free[i] and hold the rest of chosen.
func (c choice) ways(chosen []int) [][]float64 {
	ways := make([][]float64, c.more+1)
	for k := range ways {
		ways[k] = make([]float64, len(c.free))
	}
	sums, summed := make([]float64, c.more+1), len(c.free) // of ways[k][summed:]
	for i, index := range slices.Backward(c.free) {
		from, end := c.successors(i, chosen)
		first, _ := slices.BinarySearch(c.free, index)
		owed := occurrences(chosen, index) > i+1-first // so it must be taken again
		if c.more > 0 && !owed && (len(chosen) == 0 || chosen[len(chosen)-1] <= index) && (!c.lasting || math.IsInf(c.spacing.Due(index), 1)) {
			ways[1][i] = 1
		}
		for k := 1; k < c.more; k++ {
			switch sums[k] += c.sum(ways[k], from, summed); {
			case owed:
			case end == len(c.free):
				ways[k+1][i] = sums[k]
			default:
				ways[k+1][i] = c.sum(ways[k], from, end)
			}
			if c.repeats(i + 1) {
				ways[k+1][i] += ways[k][i+1]
			}
		}
		summed = from
	}
	return ways
}

// count returns the number of whole choices that hold chosen.
func (c choice) count(chosen []int) float64 {
	if c.more == 0 {
		return 1
	}
	from, end := c.successors(-1, chosen)
	return c.sum(c.ways(chosen)[c.more], from, end)
}

func (c choice) size() float64 { return c.count(nil) }

// all returns every way to complete the choice.
func (c choice) all() [][]int {
	var all [][]int
	var extend func(chosen []int, last int)
	ways := c.ways(nil)
	extend = func(chosen []int, last int) {
		if len(chosen) == c.more {
			all = append(all, merged(c.fixed, chosen...))
			return
		}
		if c.repeats(last+1) && ways[c.more-len(chosen)][last+1] > 0 {
			extend(append(chosen, c.free[last]), last+1)
		}
		for i, end := c.successors(last, nil); i < end; i++ {
			if ways[c.more-len(chosen)][i] > 0 && !c.repeats(i) {
				extend(append(chosen, c.free[i]), i)
			}
		}
	}
	extend(nil, -1)
	return all
}

// additions returns kept with one more free index, for each that is not used up by
// taken and that leaves room for the rest.
func (c choice) additions(taken, kept []int) (longer [][]int) {
	for _, index := range slices.Compact(without(c.free, without(taken, c.fixed...)...)) {
		if next := merged(kept, index); c.allows(next) {
			longer = append(longer, next)
		}
	}
	return longer
}

// spread returns a whole choice that is about even over the free indices.
func (c choice) spread() []int {
	chosen := c.fixed
	for _, position := range Uniform(len(c.free), c.more) {
		miss := func(next []int) int {
			offset := without(next, chosen...)[0] - c.free[position]
			return offset * offset
		}
		chosen = slices.MinFunc(c.additions(chosen, chosen), func(a, b []int) int { return miss(a) - miss(b) })
	}
	return chosen
}
