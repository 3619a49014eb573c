package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/sboed/sboed/internal/experiment/tumour/tables"
	"github.com/sboed/sboed/internal/formats/npy"
	"github.com/sboed/sboed/numerics/fem"
)

// agreement is the relative difference in the last state up to which a peer has
// solved the same problem.
const agreement = 0.003

type peerSolve struct{ Seconds, Difference float64 }

func (b *benchmark) solveBy(ctx context.Context, script string) (peerSolve, error) {
	if err := b.exportProblem(); err != nil {
		return peerSolve{}, err
	}
	solve, err := peer[peerSolve](ctx, b.Python, filepath.Join("bench", script), b.dir)
	if err == nil && !(solve.Difference <= agreement) {
		err = fmt.Errorf("the state of %s differs from ours by %.3g", script, solve.Difference)
	}
	return solve, err
}

func (b *benchmark) measureFEniCS(ctx context.Context) error {
	solve, err := b.solveBy(ctx, "fenics_forward.py")
	if err != nil {
		return err
	}
	b.fenics = solve.Seconds
	row(fmt.Sprintf("F: forward solve by FEniCS, %d nodes", b.study.Problem.Mesh.NumNodes()), seconds(b.fenics), fmt.Sprintf("differs from ours by %.1g", solve.Difference))
	return nil
}

func (b *benchmark) forward(ctx context.Context) error {
	scipy, err := b.solveBy(ctx, "scipy_forward.py")
	if err != nil {
		return err
	}
	row("Forward solve by SciPy, per sample", seconds(scipy.Seconds), fmt.Sprintf("%s, differs from ours by %.1g", b.inF(scipy.Seconds), scipy.Difference))
	for _, s := range []*tables.Study{b.euler, b.study} {
		ours, err := b.probe(ctx, "", s.Path)
		if err != nil {
			return err
		}
		forward, ratios := ours.output.Forward, b.inF(ours.output.Forward)
		scheme := "Split scheme"
		if s == b.euler {
			scheme, ratios = "Backward Euler", fmt.Sprintf("%s, %.1f× SciPy", ratios, scipy.Seconds/forward)
		}
		row(scheme+": forward solve, per sample", seconds(forward), ratios)
		row(scheme+": tangent solve, per direction", seconds(ours.output.Tangent), b.inF(ours.output.Tangent))
	}
	return nil
}

// exportProblem writes the arrays that problem.py reads.
func (b *benchmark) exportProblem() error {
	p := b.euler.Problem
	model, err := fem.New(p)
	if err != nil {
		return err
	}
	var states [][]float64
	parameters := priorFields(model)
	for _, parameter := range parameters {
		daily, err := model.States(parameter)
		if err != nil {
			return err
		}
		states = append(states, daily[len(daily)-1])
	}
	var diffusion []float64
	for _, tag := range p.Mesh.Tags {
		region := p.Regions[slices.IndexFunc(p.Regions, func(r fem.Region) bool { return r.Tag == tag })]
		diffusion = append(diffusion, math.Exp(region.LogDiffusion))
	}
	return errors.Join(
		b.exportMesh(p), b.export("diffusion", diffusion), b.export("parameters", parameters...), b.export("states", states...),
		b.export("time", []float64{p.Step, math.Round(slices.Max(b.euler.Candidates) / p.Step)}))
}

// exportMesh writes the mesh and the initial state.
func (b *benchmark) exportMesh(p fem.Problem) error {
	cells := make([][]float64, p.Mesh.NumCells())
	for cell := range cells {
		for _, node := range p.Mesh.Cell(cell) {
			cells[cell] = append(cells[cell], float64(node))
		}
	}
	return errors.Join(b.export("points", slices.Collect(slices.Chunk(p.Mesh.Points, p.Mesh.Dim))...), b.export("cells", cells...), b.export("initial", p.Initial))
}

// export writes one row as a vector, and several as a matrix.
func (b *benchmark) export(name string, rows ...[]float64) (err error) {
	var file bytes.Buffer
	if len(rows) == 1 {
		err = npy.Write(&file, rows[0])
	} else {
		err = npy.WriteRows(&file, rows)
	}
	return errors.Join(err, os.WriteFile(filepath.Join(b.dir, name+".npy"), file.Bytes(), 0o600))
}
