package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"runtime/debug"
	"strconv"
	"time"

	"github.com/sboed/sboed/numerics/kernel"
)

// outcome is what a process printed as JSON, and what it took.
type outcome[Output any] struct {
	output Output
	usage
}

type usage struct{ cpu, wall, peak float64 } // seconds, seconds and bytes

func run[Output any](ctx context.Context, environment []string, program string, args ...string) (o outcome[Output], err error) {
	var log bytes.Buffer
	command := exec.CommandContext(ctx, program, args...)
	command.Env, command.Stderr = append(os.Environ(), environment...), &log
	forgetOwnPeak()
	start := time.Now()
	printed, err := command.Output()
	if err != nil {
		return o, fmt.Errorf("%s: %w\n%s", command, err, &log)
	}
	state := command.ProcessState
	o.wall, o.cpu = time.Since(start).Seconds(), (state.UserTime() + state.SystemTime()).Seconds()
	o.peak = peakMemory(state)
	// FEniCS reports the compiling of its forms there too.
	return o, json.Unmarshal(printed[max(bytes.IndexByte(printed, '{'), 0):], &o.output)
}

// forgetOwnPeak keeps this process's peak memory from being reported as its
// child's, which on Linux inherits it.
func forgetOwnPeak() {
	debug.FreeOSMemory()
	_ = os.WriteFile("/proc/self/clear_refs", []byte("5"), 0) // absent elsewhere
}

// peer runs a program on one core and on OpenBLAS's best kernel, which
// OpenBLAS does not choose by itself on a processor newer than it is.
func peer[Output any](ctx context.Context, program string, args ...string) (Output, error) {
	environment := []string{"OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1"}
	if core := map[string]string{"avx512": "SkylakeX", "avx2": "Haswell"}[kernel.Level()]; core != "" {
		environment = append(environment, "OPENBLAS_CORETYPE="+core)
	}
	o, err := run[Output](ctx, environment, program, args...)
	return o.output, err
}

// coordinator runs a command in a new output directory, which it returns, on as
// many cores as workers.
func coordinator[Output any](ctx context.Context, b *benchmark, workers int, args ...string) (outcome[Output], string, error) {
	return coordinatorOf[Output](ctx, b, b.builds()[0], workers, args...)
}

func coordinatorOf[Output any](ctx context.Context, b *benchmark, of build, workers int, args ...string) (o outcome[Output], out string, err error) {
	if out, err = os.MkdirTemp(b.dir, "out"); err != nil {
		return o, "", err
	}
	count := strconv.Itoa(workers)
	o, err = run[Output](ctx, []string{"GOMAXPROCS=" + count}, of.coordinator, append(args, "--workers", count, "--out", out, "--json")...)
	return o, out, err
}
