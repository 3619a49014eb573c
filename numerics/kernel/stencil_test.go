package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// randomStencil has blocks of every kind. It returns L_g x for each of three groups too.
func randomStencil(t *testing.T, rng *rand.Rand, x Field) (s Stencil, flows [3]Field) {
	t.Helper()
	for group := range flows {
		flows[group] = make(Field, len(x))
	}
	for _, b := range []struct {
		groups []int
		width  int
		adds   bool
		rows   []int32
	}{
		{[]int{0}, 2, false, []int32{4}}, {[]int{1}, 4, false, []int32{0, 1}}, {[]int{0}, 6, false, []int32{8, 3}},
		{[]int{0, 2}, 6, false, []int32{5, 6, 7}}, {[]int{1, 2}, 4, false, []int32{2}},
		{[]int{1}, 8, true, []int32{3, 8}}, {[]int{0, 1}, 2, true, []int32{2, 4}},
	} {
		columns := make([]int32, len(b.rows)*b.width)
		for k := range columns {
			columns[k] = rng.Int32N(int32(x.Nodes()))
		}
		weights := fencedField(t, rng, len(columns)*len(b.groups))
		for i, weight := range weights {
			k, group := i/len(b.groups), b.groups[i%len(b.groups)]
			for row, lane := int(b.rows[k/b.width]), 0; lane < Lanes; lane++ {
				flows[group].Node(row)[lane] += weight * (x.Node(int(columns[k]))[lane] - x.Node(row)[lane])
			}
		}
		if len(b.groups) == 1 {
			s.Append(b.groups[0], b.adds, b.rows, columns, weights)
		} else {
			s.AppendShared(b.groups, b.adds, b.rows, columns, weights)
		}
	}
	return s, flows
}

func firstLane(f Field) (values []float32) {
	for node := range f.Nodes() {
		values = append(values, f.Node(node)[0])
	}
	return values
}

func TestStencilFollowsItsFormula(t *testing.T) {
	atEveryLevel(t, func(t *testing.T) {
		const nodes = 9
		rng := rand.New(rand.NewPCG(1, 2))
		x, y, z, weights := fencedField(t, rng, nodes*Lanes), fencedField(t, rng, nodes*Lanes), fencedField(t, rng, nodes*Lanes), fencedField(t, rng, nodes)
		stage := Stage{randomLanes(rng), randomLanes(rng), randomLanes(rng), []PerLane{randomLanes(rng), randomLanes(rng), randomLanes(rng)}}
		s, flows := randomStencil(t, rng, x)
		want, sums := make(Field, len(x)), slices.Clone(stage.Groups)
		wantSums := slices.Clone(sums)
		for i := range want {
			want[i] = stage.X[i%Lanes]*x[i] + stage.Z[i%Lanes]*z[i]
			for group, flow := range flows {
				want[i] += stage.Groups[group][i%Lanes] * flow[i]
				wantSums[group][i%Lanes] += weights[i/Lanes] * y[i] * flow[i]
			}
		}
		measured := slices.Clone(z)
		s.Measure(measured, x, y, measured, &stage, weights, sums)
		expectSameField(t, "Measure", measured, want)
		for group := range sums {
			expectSameField(t, "its sums", sums[group][:], wantSums[group][:])
		}

		for i := range want {
			want[i] += stage.Y[i%Lanes] * y[i]
		}
		one := firstLane(y)
		s.ApplyOne(one, firstLane(x), one, firstLane(z), &stage)
		expectSameField(t, "ApplyOne", one, firstLane(want))
		s.Apply(y, x, y, z, &stage)
		expectSameField(t, "Apply", y, want)
	})
}
