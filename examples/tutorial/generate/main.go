// Command generate writes the tutorial's two images into the working directory:
// the built-in slice as a label image, and a noisy scan of a simulated subject.
package main

import (
	"bytes"
	"cmp"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/sboed/sboed/internal/atomicfile"
	"github.com/sboed/sboed/internal/formats/nifti"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/mesh"
)

const (
	voxelEdge = 0.2 // mm
	scanDay   = 8
	faster    = 0.3 // how far the subject's log growth rate is above the prior mean
)

var (
	size = [3]int{76, 56, 3}
	// The first axis runs from right to left, as it does in many scanners.
	affine = voxel.Affine{{-voxelEdge, 0, 0, 15.5}, {0, voxelEdge, 0, -0.3}, {0, 0, voxelEdge, -voxelEdge}}
)

func main() {
	if err := generate(); err != nil {
		log.Fatal(err)
	}
}

func generate() error {
	s, err := study.Demo()
	if err != nil {
		return err
	}
	state, err := grow(s.Problem)
	if err != nil {
		return err
	}
	m := s.Problem.Mesh
	locator, random := mesh.NewLocator(m), rand.New(rand.NewPCG(1, 1))
	noise := math.Sqrt(s.Problem.NoiseVariance) / voxelEdge
	var labels, scan []float64
	for i := range size[0] * size[1] * size[2] {
		centre := affine.Apply([3]float64{float64(i % size[0]), float64(i / size[0] % size[1])})
		label, value := 0.0, math.NaN()
		if cell, weights, inside := locator.Locate(centre[:2]); inside {
			label, value = float64(m.Tags[cell]), noise*random.NormFloat64()
			for corner, node := range m.Cell(cell) {
				value += weights[corner] * state[node]
			}
		}
		labels, scan = append(labels, label), append(scan, value)
	}
	return cmp.Or(write("labels.nii.gz", labels), write(fmt.Sprintf("day%d.nii.gz", scanDay), scan))
}

// grow returns the subject's tumour on the day of the scan.
func grow(problem fem.Problem) ([]float64, error) {
	problem.CandidateSteps = []int{int(math.Round(scanDay / problem.Step))}
	model, err := fem.New(problem)
	if err != nil {
		return nil, err
	}
	var truth []float64
	for _, mean := range model.PriorMean() {
		truth = append(truth, mean+faster)
	}
	states, err := model.States(truth)
	if err != nil {
		return nil, err
	}
	return states[0], nil
}

func write(name string, voxels []float64) error {
	var file bytes.Buffer
	if err := nifti.Write(&file, voxel.New(size, affine, voxels)); err != nil {
		return err
	}
	return atomicfile.Write(name, file.Bytes(), 0o666)
}
