package command

import (
	"math"
	"slices"
	"testing"

	"github.com/sboed/sboed/internal/result"
)

func TestAcrossRankingTakesTheTopAndReachesTheEnd(t *testing.T) {
	for designs := 1; designs < 40; designs++ {
		for count := 2; count < 45; count++ {
			got := acrossRanking(designs, count)
			if !slices.IsSorted(got) || len(slices.Compact(slices.Clone(got))) != min(count, designs) || got[0] != 0 || got[len(got)-1] != designs-1 {
				t.Fatalf("%d of %d: %v", count, designs, got)
			}
		}
	}
}

func TestRankCorrelation(t *testing.T) {
	oneSwap := []result.Verified{{FEM: 9, Surrogate: 5}, {FEM: 8, Surrogate: 6}, {FEM: 2, Surrogate: 4}, {FEM: 1, Surrogate: 0}}
	if got := rankCorrelation(oneSwap); math.Abs(got-0.8) > 1e-12 {
		t.Errorf("got %v", got)
	}
}

func TestSparseDays(t *testing.T) {
	for candidates, want := range map[int][]int{10: {1, 4, 7}, 6: {0, 2, 4}, 1: {0}} {
		if got := sparseDays(candidates); !slices.Equal(got, want) {
			t.Errorf("of %d: %v, want %v", candidates, got, want)
		}
	}
}
