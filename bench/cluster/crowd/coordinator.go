package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"os/exec"
	"runtime"
	"runtime/pprof"
	"slices"
	"time"

	"github.com/sboed/sboed/actors"
	"github.com/sboed/sboed/cluster"
	"github.com/sboed/sboed/internal/command"
	"github.com/sboed/sboed/internal/cputime"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/experiment/tumour"
	"github.com/sboed/sboed/internal/experiment/tumour/tables"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/tasks"
	"github.com/sboed/sboed/internal/testbed"
	"github.com/sboed/sboed/numerics/design"
)

// stopwatch is the real evaluator, but calls prepare before the first scores.
type stopwatch struct {
	*tasks.Dispatcher
	prepare func(*design.Stage, []design.Design) error

	started, scored time.Time
	startedCPU      float64
}

func (s *stopwatch) Score(ctx context.Context, stage *design.Stage, designs []design.Design, first, end int, record func(int, int, design.Score)) error {
	if s.started.IsZero() {
		if err := s.prepare(stage, designs); err != nil {
			return err
		}
		s.started, s.startedCPU = time.Now(), cputime.Seconds()
	}
	defer func() { s.scored = time.Now() }()
	return s.Dispatcher.Score(ctx, stage, designs, first, end, record)
}

func (b *benchmark) coordinate(ctx context.Context) error {
	runtime.GOMAXPROCS(1)
	slog.SetLogLoggerLevel(slog.LevelWarn)
	s, err := study.Load(b.Study, tables.Read)
	if err != nil {
		return err
	}
	out, err := os.MkdirTemp("", "sboed-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(out)
	address, err := testbed.FreeAddress()
	if err != nil {
		return err
	}
	coordinator, err := actors.Start(actors.Config{Revision: revision}, out, &actors.Network{Cluster: cluster.Config{Listen: address}})
	if err != nil {
		return err
	}
	defer coordinator.Close()

	watch := new(stopwatch)
	opening := timed(func() { watch.Dispatcher, err = b.open(ctx, s, coordinator) })
	if err != nil {
		return err
	}
	var nodes []*testbed.Process
	defer func() {
		for _, node := range nodes {
			node.Kill()
		}
	}()
	watch.prepare = func(stage *design.Stage, designs []design.Design) (err error) {
		if _, err = readTimes(b.Times); errors.Is(err, fs.ErrNotExist) {
			measured := measureTimes(watch.View, stage, designs)
			measured.Open = opening
			err = measured.write(b.Times)
		}
		if err == nil {
			nodes, err = b.startNodes(ctx, coordinator, address)
		}
		return errors.Join(err, b.startProfile())
	}
	defer pprof.StopCPUProfile()
	options := command.NewRequest("plan", s, design.Options{Estimator: design.MAP, Search: design.Exhaustive}).Options
	if b.Samples != nil {
		options.Samples = *b.Samples
	}
	if _, err := (design.Planner{Options: options, Evaluator: watch}).Plan(ctx, nil); err != nil {
		return err
	}
	b.report(watch, coordinator)
	return nil
}

func (b *benchmark) open(ctx context.Context, s *study.Study, coordinator *actors.Coordinator) (*tasks.Dispatcher, error) {
	kinds := experiment.Kinds{new(tumour.Kind)}
	definition, err := kinds.Define(ctx, s, experiment.Setup{Days: s.Candidates})
	if err != nil {
		return nil, err
	}
	definition.Memory, definition.Dims.Outputs = experiment.Memory{}, 0 // sleeping takes no memory
	exact, err := tasks.NewDispatcher(ctx, coordinator, tasks.NewCache(kinds), definition, s.Rank)
	if err != nil || b.Model == "" {
		return exact, err
	}
	model, err := os.ReadFile(b.Model)
	if err != nil {
		return nil, err
	}
	return exact.Through(ctx, model)
}

func (b *benchmark) startNodes(ctx context.Context, coordinator *actors.Coordinator, address string) (nodes []*testbed.Process, err error) {
	for range b.Nodes {
		command := exec.Command(os.Args[0], append(slices.Clone(os.Args[1:]), "--join", address)...)
		command.Env = append(os.Environ(), "GOMAXPROCS=1")
		node, err := testbed.Start(command)
		if err != nil {
			return nodes, err
		}
		nodes = append(nodes, node)
	}
	return nodes, nodes[0].Until(ctx, func() bool { return len(coordinator.Metrics().Status().Nodes) == b.Nodes })
}

func (b *benchmark) startProfile() error {
	if b.Profile == "" {
		return nil
	}
	file, err := os.Create(b.Profile)
	if err != nil {
		return err
	}
	return pprof.StartCPUProfile(file)
}

func (b *benchmark) report(watch *stopwatch, coordinator *actors.Coordinator) {
	wall, ranking, cpu := watch.scored.Sub(watch.started).Seconds(), time.Since(watch.scored).Seconds(), cputime.Seconds()-watch.startedCPU
	work, workers := watch.TakeCost().ForwardSeconds, b.Nodes*b.Workers
	time.Sleep(200 * time.Millisecond) // for the status to catch up
	status, count := coordinator.Metrics().Status(), int64(0)
	for _, node := range status.Nodes {
		count += node.Tasks
	}
	fmt.Printf("%d tasks of %.3g s on %d workers of %d nodes took %.1f s, with %d backups\n",
		count, work/float64(count), workers, b.Nodes, wall, status.Queue.Retries.Backup)
	fmt.Printf("the workers were %.1f%% busy; ranking the designs took %.2f s more\n", 100*work/wall/float64(workers), ranking)
	fmt.Printf("the coordinator took %.2f s of CPU for both, %.0f µs a task, so one core feeds %.0f workers\n", cpu, 1e6*cpu/float64(count), work/cpu)
}
