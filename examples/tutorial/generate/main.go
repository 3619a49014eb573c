// Command generate writes the tutorial's patient into the working directory: a
// record, and the outlines of a simulated glioma in one slice at each visit.
package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"log"
	"math/rand/v2"
	"time"

	"github.com/sboed/sboed/internal/atomicfile"
	"github.com/sboed/sboed/internal/formats/nifti"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/numerics/fem"
)

var start = time.Date(2025, time.January, 6, 0, 0, 0, 0, time.UTC)

type record struct {
	Mask         string           `json:"brainmask"`
	T1           string           `json:"t1"`
	Labels       map[string][]int `json:"labels"`
	Visits       []visit          `json:"visits"`
	Surgery      []surgery        `json:"surgery"`
	Radiotherapy []dose           `json:"radiotherapy"`
	Chemotherapy []dose           `json:"chemotherapy"`
}

type visit struct {
	Time         string `json:"time"`
	Segmentation string `json:"segmentation"`
}

type surgery struct {
	Time   string `json:"time"`
	Cavity string `json:"cavity"`
}

type dose struct {
	Time   string  `json:"time"`
	Amount float64 `json:"dose"`
	Unit   string  `json:"units"`
	Drug   string  `json:"drug,omitempty"`
}

func main() {
	if err := generate(); err != nil {
		log.Fatal(err)
	}
}

func generate() error {
	mask := paint(1, func(x, y float64) float64 { return indicator(isBrain(x, y)) })
	densities, err := grow(mask)
	if err != nil {
		return err
	}
	r := record{
		Mask: "brain.nii.gz", T1: "t1.nii.gz", Labels: map[string][]int{"core": {core}, "oedema": {oedema}, "cavity": {cavity}},
		Surgery:      []surgery{{date(surgeryDay), "cavity.nii.gz"}},
		Radiotherapy: list(radiotherapy(), "Gy", ""), Chemotherapy: list(chemotherapy(), "mg", "temozolomide"),
	}
	random := rand.New(rand.NewPCG(1, 1))
	for i, day := range visitDays {
		v := visit{date(day), fmt.Sprintf("labels%d.nii.gz", i+1)}
		if err := write(v.Segmentation, segment(densities[i], day > surgeryDay, random)); err != nil {
			return err
		}
		r.Visits = append(r.Visits, v)
	}
	text, err := json.MarshalIndent(r, "", " ")
	return cmp.Or(err, write(r.Mask, mask), write(r.T1, paint(2, brightness)),
		write(r.Surgery[0].Cavity, paint(1, func(x, y float64) float64 { return indicator(isRemoved(x, y)) })),
		atomicfile.Write("record.json", append(text, '\n'), 0o666))
}

func date(day float64) string { return start.AddDate(0, 0, int(day)).Format(time.DateOnly) }

func list(given []fem.Dose, unit, drug string) (doses []dose) {
	for _, d := range given {
		doses = append(doses, dose{date(d.Day), d.Amount, unit, drug})
	}
	return doses
}

func write(name string, image *voxel.Image) error {
	var file bytes.Buffer
	if err := nifti.Write(&file, image); err != nil {
		return err
	}
	return atomicfile.Write(name, file.Bytes(), 0o666)
}
