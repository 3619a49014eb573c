package outline

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/sboed/sboed/internal/formats/voxel"
)

func TestGuess(t *testing.T) {
	for _, c := range []struct {
		visits   [][]Label
		operated bool
		want     string
	}{
		{[][]Label{numbered(1, 2, 4), numbered(2, 4), nil}, false, "BraTS 2021"},
		{[][]Label{numbered(1, 2, 3), numbered(2, 4)}, true, "BraTS 2024"},
		{[][]Label{numbered(1, 2)}, false, "BraTS 2024"},
		{[][]Label{numbered(255), nil}, false, "a mask"},
		{[][]Label{numbered(2, 4)}, false, "do not show whether 4"},
		{[][]Label{numbered(1, 2, 4)}, true, "do not show whether 4"},
		{[][]Label{numbered(1, 2, 4), numbered(2, 3)}, false, "do not show whether 4"},
		{[][]Label{numbered(1, 5)}, false, "not those of BraTS"},
		{[][]Label{{{1, "Oedema"}}}, false, `["Oedema"], which are not`},
	} {
		if got, err := Guess(c.visits, c.operated); !strings.Contains(fmt.Sprint(got.Name, err), c.want) {
			t.Errorf("%v: got %q and %v, want %q", c.visits, got.Name, err, c.want)
		}
	}
}

func TestSegmentsThatOverlap(t *testing.T) {
	image := voxel.New([3]int{4, 1, 1}, voxel.Affine{}, []float64{0, 1, 1, 1, 0, 0, 1, 2})
	image.Shape, image.LayerNames = []int{4, 1, 1, 2}, map[int]map[int32]string{0: {1: "Tumour"}, 1: {1: "Core", 2: "Hole"}}
	legend := Legend{Outlines: [][]Label{{{Name: "tumour"}, {Name: "core"}}, {{Name: "core"}}}, Cavity: []Label{{Name: "hole"}}}
	if depths, err := legend.Depths(image); err != nil || !slices.Equal(depths.Data, []uint8{0, 1, 2, InCavity}) {
		t.Errorf("got %v, %v", depths, err)
	}
	if mask, err := Pick(image, "Core, Hole"); err != nil || !slices.Equal(mask.Data, []uint8{0, 0, 1, 1}) {
		t.Errorf("got %v, %v", mask, err)
	}
	if _, err := (Legend{Outlines: [][]Label{numbered(1, 2)}}).Depths(image); !strings.Contains(fmt.Sprint(err), `unknown labels ["Core" "Hole" "Tumour"]`) {
		t.Errorf("numbers, which each layer has anew, give %v", err)
	}
}
