package voxel

import "iter"

// box is the indices from first up to, but not including, end.
type box struct{ first, end [3]int }

// all yields the indices with the first axis fastest.
func (b box) all() iter.Seq[[3]int] {
	return func(yield func([3]int) bool) {
		for k := b.first[2]; k < b.end[2]; k++ {
			for j := b.first[1]; j < b.end[1]; j++ {
				for i := b.first[0]; i < b.end[0]; i++ {
					if !yield([3]int{i, j, k}) {
						return
					}
				}
			}
		}
	}
}

func offset(index, size [3]int) int { return index[0] + size[0]*(index[1]+size[1]*index[2]) }
