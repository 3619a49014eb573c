package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
)

// build is one version of sboed: this one, or the release that is its peer.
type build struct {
	name, source, coordinator string
}

// builds lists ours, and then the release if there is one.
func (b *benchmark) builds() []build {
	builds := []build{{"ours", ".", b.programs.Coordinator}}
	if b.Release != "" {
		builds = append(builds, build{"the release", b.Release, filepath.Join(b.Release, "bin", "sboed-coordinator")})
	}
	return builds
}

func execute(ctx context.Context, program string, args ...string) error {
	command := exec.CommandContext(ctx, program, args...)
	if log, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", command, err, log)
	}
	return nil
}

// batchProgram compiles our command batch with a build's packages, and writes nothing among those.
func (b *benchmark) batchProgram(ctx context.Context, of build) (string, error) {
	const folder = "bench/speed/batch"
	ours, err := filepath.Abs(filepath.Join(folder, "main.go"))
	if err != nil {
		return "", err
	}
	text, err := json.Marshal(map[string]map[string]string{"Replace": {filepath.Join(folder, "main.go"): ours}})
	if err != nil {
		return "", err
	}
	overlay, program := filepath.Join(b.dir, "overlay.json"), filepath.Join(b.dir, "batch of "+of.name)
	if err := os.WriteFile(overlay, text, 0o600); err != nil {
		return "", err
	}
	return program, execute(ctx, "go", "build", "-C", of.source, "-buildvcs=false", "-overlay", overlay, "-o", program, "./"+folder)
}

// edit changes the text of a study.
type edit func(text []byte) []byte

// starter returns the path of the study that a build's init writes for a record, after some edits.
func (b *benchmark) starter(ctx context.Context, of build, record string, edits ...edit) (string, error) {
	folder, err := os.MkdirTemp(b.dir, "study")
	if err != nil {
		return "", err
	}
	if err := execute(ctx, of.coordinator, "init", folder, "--patient", record); err != nil {
		return "", err
	}
	path := filepath.Join(folder, "study.toml")
	text, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	for _, edit := range edits {
		text = edit(text)
	}
	return path, os.WriteFile(path, text, 0o600)
}

func replacing(pattern, by string) edit {
	return func(text []byte) []byte { return regexp.MustCompile(`(?m)`+pattern).ReplaceAll(text, []byte(by)) }
}

// measuredStart has the first visit as the state of day 0, and a mesh with the given keys.
// Every build then solves the same problem, whatever its init would choose.
func measuredStart(meshKeys string, more ...edit) []edit {
	return slices.Concat([]edit{replacing(`^(resolution|margin)\s*=.*\n|^\[initial\]\n(.+\n)*`, ""), replacing(`^\[mesh\]$`, "[mesh]\n"+meshKeys)}, more)
}

// usualCrop leaves 74,022 of the reference patient's nodes.
const usualCrop = "margin = 43"

// isAbsent says so if a part has to do without its record.
func isAbsent(record string) bool {
	_, err := os.Stat(record)
	if err != nil {
		row("This part", "skipped", err.Error())
	}
	return err != nil
}
