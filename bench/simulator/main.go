// Command simulator measures how busy a plan keeps two servers, and what a surrogate
// saves. From the repository's root, on a machine with two idle cores:
//
//	go run ./bench/simulator
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"text/tabwriter"
	"time"

	"github.com/sboed/sboed/internal/cli"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/testbed"
)

const (
	workers = 2
	study   = `
[simulator]
[prior]
mean = [0.0, -2.0, 2.3]
std = [0.4, 0.3, 0.2]
[observation]
noise_variance = 0.04
[design]
candidates = [0.5, 1, 2, 4, 8, 12, 24]
scans = 3
`
)

type benchmark struct {
	Call        time.Duration `default:"10ms" help:"How long the simulator computes in each call."`
	Samples     int           `default:"32" help:"Samples of each plan."`
	Coordinator string        `type:"existingfile" help:"The program (default: build it)."`
	ServeInto   string        `hidden:"" help:"Be a server, and list its calls in this directory."`
}

func main() {
	os.Exit(cli.Main("simulator", "Time `plan` on a slow simulator, directly and through a surrogate.", &benchmark{}))
}

func (b *benchmark) Run(ctx context.Context) error {
	if b.ServeInto != "" {
		return serve(b.ServeInto, b.Call)
	}
	dir, err := os.MkdirTemp("", "sboed-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	if b.Coordinator == "" {
		programs, err := testbed.Build(dir)
		if b.Coordinator = programs.Coordinator; err != nil {
			return err
		}
	}
	if err := os.WriteFile(filepath.Join(dir, "study.toml"), []byte(study), 0o644); err != nil {
		return err
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "plan\tseconds\tcalls\tservers busy\tour share of the CPU\tbest days\tcEIG")
	for _, row := range []struct {
		name  string
		flags []string
	}{
		{"by the simulator", []string{"--backend=exact", "--estimator=map", "--out=direct"}},
		{"by a surrogate, with its training", []string{"--backend=lano", "--out=first"}},
		{"by that surrogate again", []string{"--model=first/model.safetensors", "--out=second"}},
	} {
		line, err := b.plan(ctx, dir, row.flags)
		if err != nil {
			return errors.Join(err, table.Flush())
		}
		fmt.Fprintf(table, "%s\t%s\n", row.name, line)
	}
	return table.Flush()
}

// plan returns a row of the table. Its shares are of the whole command, from start to exit.
func (b *benchmark) plan(ctx context.Context, dir string, flags []string) (string, error) {
	self, errSelf := os.Executable()
	program, errProgram := filepath.Abs(b.Coordinator)
	lists, errLists := os.MkdirTemp(dir, "calls")
	if err := errors.Join(errSelf, errProgram, errLists); err != nil {
		return "", err
	}
	command := exec.CommandContext(ctx, program, append([]string{
		"plan", "study.toml", "--json", fmt.Sprint("--workers=", workers), fmt.Sprint("--samples=", b.Samples),
		fmt.Sprintf("--simulator-command=%q --call=%v --serve-into=%q", self, b.Call, lists),
	}, flags...)...)
	command.Dir, command.Stderr = dir, os.Stderr
	start := time.Now()
	output, err := command.Output()
	if err != nil {
		return "", err
	}
	seconds := time.Since(start).Seconds()
	var plan result.Plan
	servers, err := readWork(lists)
	if err = errors.Join(err, json.Unmarshal(output, &plan)); err != nil {
		return "", err
	}
	// The coordinator's time includes that of all processes that it has waited for.
	all := (command.ProcessState.UserTime() + command.ProcessState.SystemTime()).Seconds()
	return fmt.Sprintf("%.1f\t%d\t%.1f%%\t%.1f%%\t%v\t%.3f ± %.3f", seconds, servers.calls, 100*servers.busy/(workers*seconds),
		100*(all-servers.cpu)/all, plan.Best, plan.Designs[0].CEIG, plan.Designs[0].StdErr), nil
}
