package main

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"

	"github.com/sboed/sboed/internal/cputime"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/lano"
)

func (b *benchmark) network(ctx context.Context) error {
	surrogate, err := b.surrogate(ctx)
	if err != nil {
		return err
	}
	if err := b.products(ctx, surrogate.Description); err != nil {
		return err
	}
	ours, err := timeTrainingStep(ctx, surrogate)
	if err != nil {
		return err
	}
	theirs, err := peer[struct{ Adam, Soap float64 }](ctx, b.Python, filepath.Join("bench", "torch_train.py"), b.Model)
	if err != nil {
		return err
	}
	row("Training step by PyTorch", seconds(theirs.Soap), seconds(theirs.Adam)+" with plain AdamW")
	row("Training step", seconds(ours),
		fmt.Sprintf("%.1f× PyTorch%s, %.1f× its plain AdamW", theirs.Soap/ours, target("3×", theirs.Soap >= 3*ours), theirs.Adam/ours))
	return nil
}

func (b *benchmark) surrogate(ctx context.Context) (*lano.Surrogate, error) {
	path, err := b.model(ctx)
	if err != nil {
		return nil, err
	}
	model, err := (&probe{Model: path}).load(b.study)
	if err != nil {
		return nil, err
	}
	surrogate, ok := model.(*lano.Surrogate)
	if !ok || surrogate.Description.HeadWidths == nil || surrogate.Description.Options.Heads != 1 {
		return nil, errors.New("the PyTorch scripts know only LANO with one head, in a file of version 2")
	}
	return surrogate, nil
}

// timeTrainingStep lets the surrogate teach a network of its own shape, and
// times the epochs after the first, validation included.
func timeTrainingStep(ctx context.Context, teacher *lano.Surrogate) (float64, error) {
	const steps = 48
	options := teacher.Description.Options
	options.Samples, options.TestSamples, options.Epochs = steps*options.Batch, 1, 5
	data, err := lano.Collect(ctx, lano.Local(teacher, 1), options, 1)
	if err != nil {
		return 0, err
	}
	var clock []float64
	_, err = lano.Train(ctx, data, options, lano.Control{AfterEpoch: func(lano.Epoch) error {
		clock = append(clock, cputime.Seconds())
		return nil
	}})
	if err != nil {
		return 0, err
	}
	return (clock[len(clock)-1] - clock[0]) / float64(steps*(len(clock)-1)), nil
}

// product is an m × n result of an inner size k. Its form tells which factors are transposed.
type product struct {
	use, form string
	m, n, k   int
}

// products times the shapes of a head's layers, where most of the work is.
func (b *benchmark) products(ctx context.Context, d lano.Description) error {
	in, out, tangents := d.Options.Hidden, d.HeadWidths[d.Days/2], 16*d.Options.Directions
	shapes := []product{
		{"values", "TN", out, 16, in + 1}, {"tangents", "TN", out, tangents, in}, {"adjoints", "NN", in, 16, out},
		{"weight gradient", "NT", in, out, tangents}, {"optimizer", "NN", in + 1, out, out}, {"optimizer", "NT", in + 1, out, out},
	}
	program := filepath.Join(b.dir, "openblas_gemm")
	if log, err := exec.CommandContext(ctx, "cc", "-O2", "-o", program, filepath.Join("bench", "openblas_gemm.c"), "-lopenblas").CombinedOutput(); err != nil {
		return fmt.Errorf("compiling against OpenBLAS: %w\n%s", err, log)
	}
	for _, p := range shapes {
		theirs, err := peer[struct{ Seconds float64 }](ctx, program, fmt.Sprint(p.form, " ", p.m, p.n, p.k))
		if err != nil {
			return err
		}
		ours := p.time()
		row(fmt.Sprintf("GEMM %s %d×%d×%d, %s", p.form, p.m, p.n, p.k, p.use),
			fmt.Sprintf("%.0f GFLOP/s", 2e-9*float64(p.m*p.n*p.k)/ours), fmt.Sprintf("%.0f%% of OpenBLAS", 100*theirs.Seconds/ours))
	}
	return nil
}

func (p product) time() float64 {
	const calls = 1000
	multiply, c, a, b := kernel.Mul, kernel.NewMatrix(p.m, p.n), kernel.NewMatrix(p.m, p.k), kernel.NewMatrix(p.k, p.n)
	switch p.form {
	case "TN":
		multiply, a = kernel.TMul, kernel.NewMatrix(p.k, p.m)
	case "NT":
		multiply, b = kernel.MulT, kernel.NewMatrix(p.n, p.k)
	}
	for _, factor := range []kernel.Matrix{a, b} {
		for i := range factor.Data {
			factor.Data[i] = 1
		}
	}
	return repeated(func() {
		for range calls {
			multiply(c, a, b)
		}
	}) / calls
}
