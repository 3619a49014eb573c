package main

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/formats/nifti"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/internal/result"
)

// TestChecksOfOutlinesAreThoseOfTheImages counts anew, from the files that a user gets.
func TestChecksOfOutlinesAreThoseOfTheImages(t *testing.T) {
	const patient, cavity, area = "../../examples/tutorial", 4, 4
	dir := t.TempDir()
	if err := (&initCommand{Dir: dir, Patient: filepath.Join(patient, "record.json")}).Run(); err != nil {
		t.Fatal(err)
	}
	r := resultOf[result.Forecast](t, "forecast", filepath.Join(dir, "study.toml"), "--until", "112", "--draws", "64", "--out", dir)
	read := func(dir, name string) *voxel.Image {
		return check.Must(nifti.Parse(check.Must(os.ReadFile(filepath.Join(dir, name+".nii.gz"))), nil))
	}
	later, earlier, c := read(patient, "labels5"), read(patient, "labels4"), r.Checks[0]
	for i, least := range []float64{2, 3} { // the labels of the whole, and of the core
		score := c.Outlines[i]
		probability := read(dir, "probability_"+score.Name+"_day154")
		dice := func(guess func(voxel int) bool) (dice, volume float64) {
			var both, guessed, drawn float64
			for v := range later.Len() {
				count := map[bool]float64{true: 1}
				if later.At(v) != cavity {
					both, guessed, drawn = both+count[guess(v) && later.At(v) >= least], guessed+count[guess(v)], drawn+count[later.At(v) >= least]
				}
			}
			return 2 * both / (guessed + drawn), area * drawn
		}
		want, volume := dice(func(v int) bool { return probability.At(v) > 0.5 })
		unchanged, _ := dice(func(v int) bool { return earlier.At(v) >= least && earlier.At(v) != cavity })
		if math.Abs(score.Dice-want) > 0.003 || math.Abs(*score.UnchangedDice-unchanged) > 1e-9 || math.Abs(score.Volume-volume) > 1e-6 ||
			want <= unchanged || *score.Hausdorff95 >= *score.UnchangedHausdorff95 {
			t.Errorf("got %+v, want a Dice of %g (%g) and a volume of %g", score, want, unchanged, volume)
		}
	}
	if !slices.Equal(read(dir, "probability_day154").Data, read(dir, "probability_whole_day154").Data) ||
		!slices.Equal(r.Volume, r.Outlines[0].Volume) || *c.Dice != c.Outlines[0].Dice || r.Outlines[0].Name != "whole" || c.Size != nil {
		t.Errorf("the plain figures are not those of the outermost outline: %+v", c)
	}
	if day := slices.Index(r.Days, 154); c.Core.Probable < 0.5 || math.Abs(c.Core.Volume/r.Outlines[1].Volume[day].Mean-1) > 0.15 {
		t.Errorf("got %+v, where the core's volume is %+v", c.Core, r.Outlines[1].Volume[day])
	}
}
