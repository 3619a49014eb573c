// Command small runs `plan` at its defaults on published problems of few unknowns, and scores
// the designs by a nested Monte Carlo of its own. From the repository's root:
//
//	go run ./bench/small
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/sboed/sboed/internal/cli"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/testbed"
)

type benchmark struct {
	Problems    []string  `enum:"blood,static,adaptive" default:"blood,static,adaptive" help:"Some of ${default}."`
	Subjects    int       `default:"24" help:"Of adaptive location finding."`
	InProcess   bool      `help:"Plan those by numerics/design at the same defaults, which spares the cost of HTTP."`
	Seed        uint64    `default:"1" help:"Of the plans."`
	Coordinator string    `type:"existingfile" help:"The program (default: build it)."`
	ServeGrid   []float64 `hidden:"" help:"Be the server of location finding, on so many places a side, so far apart."`

	dir string
}

func main() {
	os.Exit(cli.Main("small", "Plan blood samples and location finding, and score the designs independently.", &benchmark{}))
}

func (b *benchmark) Run(ctx context.Context) (err error) {
	if len(b.ServeGrid) == 2 {
		return grid{int(b.ServeGrid[0]), b.ServeGrid[1]}.serve()
	}
	if b.dir, err = os.MkdirTemp("", "sboed-bench"); err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)
	if b.Coordinator == "" {
		programs, err := testbed.Build(b.dir)
		if b.Coordinator = programs.Coordinator; err != nil {
			return err
		}
	}
	for _, name := range b.Problems {
		if err := map[string]func(context.Context) error{"blood": b.blood, "static": b.static, "adaptive": b.adaptive}[name](ctx); err != nil {
			return err
		}
	}
	return nil
}

// cost is that of some commands, with their servers.
type cost struct {
	calls   int64
	seconds float64 // of the CPU
}

func (c cost) String() string { return fmt.Sprintf("%d calls, %.1f CPU seconds", c.calls, c.seconds) }

// plan adds to a cost. Its server must add a byte to the file in CALLS for each call.
func (b *benchmark) plan(ctx context.Context, name, study, server string, sum *cost, flags ...string) (plan result.Plan, err error) {
	path, calls := filepath.Join(b.dir, name+".toml"), filepath.Join(b.dir, "calls")
	if err := errors.Join(os.WriteFile(path, []byte(study), 0o644), os.WriteFile(calls, nil, 0o644)); err != nil {
		return plan, err
	}
	command := exec.CommandContext(ctx, b.Coordinator, append([]string{
		"plan", path, "--json", "--simulator-command=" + server, "--out=" + filepath.Join(b.dir, name), fmt.Sprint("--seed=", b.Seed),
	}, flags...)...)
	command.Env = append(os.Environ(), "CALLS="+calls)
	output, err := command.Output()
	if failure, ok := errors.AsType[*exec.ExitError](err); ok {
		return plan, fmt.Errorf("%s: %s", name, failure.Stderr)
	}
	counted, errCount := os.Stat(calls)
	if err = errors.Join(err, errCount, json.Unmarshal(output, &plan)); err != nil {
		return plan, err
	}
	// The coordinator's time includes that of all processes that it has waited for.
	sum.calls, sum.seconds = sum.calls+counted.Size(), sum.seconds+(command.ProcessState.UserTime()+command.ProcessState.SystemTime()).Seconds()
	return plan, nil
}

// claim returns what a plan says of its best design.
func claim(plan result.Plan) string {
	best := plan.Designs[0]
	return fmt.Sprintf("claims %.3f ± %.3f (%s), with the warnings %q", best.CEIG, best.StdErr, best.Bounds.Text(), plan.Warnings)
}
