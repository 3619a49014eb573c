package main

import (
	"context"
	"errors"
	"os"
	"runtime"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/sboed/sboed/internal/cli"
	"github.com/sboed/sboed/internal/cputime"
	"github.com/sboed/sboed/internal/experiment/tumour/tables"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/lano"
	"github.com/sboed/sboed/numerics/laplace"
)

// probe times the numerics in a process of their own, whose kernels and peak
// memory are theirs alone.
type probe struct {
	Study   string `arg:""`
	Model   string
	Samples int // of the gains
	Designs int // on each, spread evenly over all
}

// probed holds CPU seconds for one sample, direction or gain, and mean counts.
type probed struct {
	Nodes                  int
	Kernel                 string
	Forward, Tangent, Gain float64
	Newton, CG             float64
}

func (b *benchmark) probe(ctx context.Context, level, path string, args ...string) (outcome[probed], error) {
	self, err := os.Executable()
	if err != nil {
		return outcome[probed]{}, err
	}
	return run[probed](ctx, []string{"GOMAXPROCS=1", "SBOED_KERNEL=" + level}, self, append([]string{"probe", path}, args...)...)
}

func (p *probe) Run() error {
	s, err := tables.Load(p.Study)
	if err != nil {
		return err
	}
	model, err := p.load(s)
	if err != nil {
		return err
	}
	figures := probed{Nodes: s.Problem.Mesh.NumNodes(), Kernel: kernel.Level()}
	if err := figures.timeSolves(model); err != nil {
		return err
	}
	if p.Samples > 0 {
		runtime.GC()
		p.timeGains(&figures, model, s)
	}
	return cli.WriteJSON(os.Stdout, figures)
}

func (p *probe) load(s *tables.Study) (laplace.Model, error) {
	model, err := fem.New(s.Problem)
	if err != nil || p.Model == "" {
		return model, err
	}
	file, err := os.ReadFile(p.Model)
	if err != nil {
		return nil, err
	}
	return lano.Decode(file, model)
}

func (f *probed) timeSolves(model laplace.Model) error {
	dims, solver := model.Dims(), model.NewSolver()
	points, outputs := priorDraws(dims), dims.NewSeries(dims.Batch, dims.AllDays())
	if err := errors.Join(solver.Forward(points, outputs)...); err != nil {
		return err
	}
	f.Forward = repeated(func() { solver.Forward(points, outputs) }) / float64(dims.Batch)
	f.Tangent = repeated(func() { solver.Tangent(0, points, outputs) }) / float64(dims.Batch)
	return nil
}

func priorDraws(dims laplace.Dims) kernel.Matrix {
	points := kernel.NewMatrix(dims.Batch, dims.Parameters)
	laplace.FillNormal(laplace.NewStream(1), points.Data)
	return points
}

// repeated returns the mean CPU time of a call, over at least a second of them.
func repeated(call func()) float64 {
	start, calls := cputime.Seconds(), 0
	for ; cputime.Seconds()-start < 1; calls++ {
		call()
	}
	return (cputime.Seconds() - start) / float64(calls)
}

// timeGains does what a plan's tasks do: all that a block of designs on a sample takes.
func (p *probe) timeGains(f *probed, model laplace.Model, s *tables.Study) {
	all := combin.Combinations(len(s.Candidates), s.Scans)
	designs := make([]design.Design, min(p.Designs, len(all)))
	for i := range designs {
		designs[i].Days = all[i*len(all)/len(designs)]
	}
	stage := &design.Stage{Options: design.Options{Rank: s.Rank, Seed: s.Seed}.WithDefaults(), Posterior: laplace.Prior(model.Dims())}
	worker, start := design.NewWorker(model), cputime.Seconds()
	for sample := range p.Samples {
		worker.Score(stage, sample, designs)
	}
	gains, effort := float64(p.Samples*len(designs)), worker.TakeEffort()
	f.Gain, f.Newton, f.CG = (cputime.Seconds()-start)/gains, float64(effort.NewtonIterations)/gains, float64(effort.CGIterations)/gains
}
