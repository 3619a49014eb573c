package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
)

// patient goes from a patient's record to a fit, a plan and a forecast, each from nothing.
func (b *benchmark) patient(ctx context.Context) error {
	const mostMemory = 4 << 30
	if _, err := os.Stat(b.Record); errors.Is(err, fs.ErrNotExist) {
		row("A treated patient", "skipped", b.Record+" is absent")
		return nil
	}
	folder := filepath.Join(b.dir, "patient")
	if log, err := exec.CommandContext(ctx, b.programs.Coordinator, "init", folder, "--patient", b.Record).CombinedOutput(); err != nil {
		return fmt.Errorf("init: %w\n%s", err, log)
	}
	for _, c := range []struct {
		command string
		most    float64 // in F
	}{{"infer", 20}, {"plan", 40}, {"forecast", 30}} {
		o, _, err := coordinator[struct{}](ctx, b, 2, c.command, filepath.Join(folder, "study.toml"), "--until", b.Until)
		if err != nil {
			return err
		}
		label := fmt.Sprintf("Patient: %s --until %s, ", c.command, b.Until)
		row(label+"CPU time", seconds(o.cpu), b.within(o.cpu, c.most)+", "+seconds(o.wall)+" of wall time with two workers")
		row(label+"peak memory", mebibytes(o.peak), target(mebibytes(mostMemory), o.peak <= mostMemory)[1:])
	}
	return nil
}
