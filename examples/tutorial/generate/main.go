// Command generate writes the tutorial's patient into the working directory: a
// record, and one slice of a simulated glioma at each visit.
package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"time"

	"github.com/sboed/sboed/internal/atomicfile"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/nifti"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/numerics/fem"
)

const (
	water, tissue, noise = 3000, 800, 60 // ADC
	outlined             = 0.01          // the least density in an outline
)

var (
	size = [3]int{72, 88, 1}
	// The first axis runs from right to left, as it does in many scanners.
	affine = voxel.Affine{{-2, 0, 0, 71}, {0, 2, 0, -87}, {0, 0, 2, 0}}
	start  = time.Date(2025, time.January, 6, 0, 0, 0, 0, time.UTC)
)

type record struct {
	Mask         string  `json:"brainmask"`
	Visits       []visit `json:"visits"`
	Radiotherapy []dose  `json:"radiotherapy"`
	Chemotherapy []dose  `json:"chemotherapy"`
}

type visit struct {
	Time    string `json:"time"`
	ADC     string `json:"adc"`
	Outline string `json:"roi_enhance"`
}

type dose struct {
	Time   string  `json:"time"`
	Amount float64 `json:"dose"`
	Unit   string  `json:"units"`
}

func main() {
	if err := generate(); err != nil {
		log.Fatal(err)
	}
}

func generate() error {
	mask := make([]float64, size[0]*size[1])
	for i := range mask {
		if centre := affine.Apply([3]float64{float64(i % size[0]), float64(i / size[0])}); isBrain(centre[0], centre[1]) {
			mask[i] = 1
		}
	}
	densities, err := grow(image(mask))
	if err != nil {
		return err
	}
	r := record{Mask: "brain.nii.gz", Radiotherapy: list(radiotherapy(), "Gy"), Chemotherapy: list(chemotherapy(), "mg")}
	random := rand.New(rand.NewPCG(1, 1))
	for i, day := range visitDays {
		v := visit{date(day), fmt.Sprintf("adc%d.nii.gz", i+1), fmt.Sprintf("tumour%d.nii.gz", i+1)}
		adc, outline := scan(densities[i], mask, random)
		if err := cmp.Or(write(v.ADC, adc), write(v.Outline, outline)); err != nil {
			return err
		}
		r.Visits = append(r.Visits, v)
	}
	text, err := json.MarshalIndent(r, "", " ")
	return cmp.Or(err, write(r.Mask, mask), atomicfile.Write("record.json", append(text, '\n'), 0o666))
}

// scan returns the noisy ADC map of a density, and the tumour's outline.
func scan(density, mask []float64, random *rand.Rand) (adc, outline []float64) {
	adc, outline = make([]float64, len(mask)), make([]float64, len(mask))
	for i, u := range density {
		mean := float64(tissue)
		if u > outlined {
			mean, outline[i] = water*(1-u), mask[i]
		}
		adc[i] = mask[i] * math.Round(mean+noise*random.NormFloat64())
	}
	return adc, outline
}

func date(day float64) string { return start.AddDate(0, 0, int(day)).Format(time.DateOnly) }

func list(given []fem.Dose, unit string) (doses []dose) {
	for _, d := range given {
		doses = append(doses, dose{date(d.Day), d.Amount, unit})
	}
	return doses
}

func image(voxels []float64) *voxel.Image {
	image := voxel.New(size, affine, voxels)
	image.Unit = grid.Millimetre
	return image
}

func write(name string, voxels []float64) error {
	var file bytes.Buffer
	if err := nifti.Write(&file, image(voxels)); err != nil {
		return err
	}
	return atomicfile.Write(name, file.Bytes(), 0o666)
}
