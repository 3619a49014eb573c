package overlap

import (
	"math"
	"math/rand/v2"
	"testing"
)

func (g Grid) centre(i int) (x, y, z float64) {
	return g.Edges[0] * float64(i%g.Size[0]), g.Edges[1] * float64(i/g.Size[0]%g.Size[1]), g.Edges[2] * float64(i/g.Size[0]/g.Size[1])
}

func (g Grid) where(test func(x, y, z float64) bool) Region {
	r := make(Region, g.Size[0]*g.Size[1]*g.Size[2])
	for i := range r {
		r[i] = test(g.centre(i))
	}
	return r
}

func TestDistancesAreThoseOfASearch(t *testing.T) {
	g, random := Grid{[3]int{7, 9, 5}, [3]float64{1, 0.7, 3}}, rand.New(rand.NewPCG(1, 2))
	for _, chance := range []float64{0, 0.005, 0.05, 0.5} {
		r := g.where(func(_, _, _ float64) bool { return random.Float64() < chance })
		for i, got := range g.Distances(r) {
			want := math.Inf(1)
			x, y, z := g.centre(i)
			for j, inside := range r {
				if a, b, c := g.centre(j); inside {
					want = min(want, math.Hypot(math.Hypot(x-a, y-b), z-c))
				}
			}
			if got != want && !(math.Abs(got-want) < 1e-9) {
				t.Fatalf("voxel %d is %g away, want %g", i, got, want)
			}
		}
	}
}

func TestTwoDiscs(t *testing.T) {
	g := Grid{[3]int{200, 100, 1}, [3]float64{0.5, 1, 9}}
	disc := func(centre, radius float64) Region {
		return g.where(func(x, y, _ float64) bool { return math.Hypot(x-centre, y-50) < radius })
	}
	small, large, all := disc(50, 20), disc(50, 30), disc(50, 100)
	if dice := Dice(small, large); math.Abs(dice-8.0/13) > 0.005 {
		t.Errorf("Dice is %g", dice)
	}
	// A speck is within the 5% that the distance leaves out.
	large[0] = true
	if distance, ok := g.Hausdorff95(small, large); !ok || math.Abs(distance-10) > 0.6 {
		t.Errorf("the distance is %g", distance)
	}
	if _, ok := g.Hausdorff95(small, disc(0, 0)); ok {
		t.Error("an empty region has a distance")
	}
	for radius, want := range map[float64]float64{15: 0.25, 25: 25.0 / 36, 35: 1} {
		share, margin := Captured(large, all, g.Margins(small), math.Pi*radius*radius/0.5)
		if math.Abs(share-want) > 0.005 || math.Abs(margin-(radius-20)) > 0.7 {
			t.Errorf("a margin of %g, out to the radius %g, holds %g", margin, radius, share)
		}
	}
	if share, _ := Captured(small, all, make([]float64, len(all)), float64(len(all))/4); share != 0.25 {
		t.Errorf("a quarter of voxels that all tie holds %g", share)
	}
}
