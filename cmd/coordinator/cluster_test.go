package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/sboed/sboed/cluster"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/metrics"
)

func TestBadClusterFlags(t *testing.T) {
	for cause, flags := range map[string]clusterFlags{
		"--workers -1":               {Workers: new(-1)},
		"need --listen HOST:PORT to": {Workers: new(0)},
		"--file-port need --listen":  {MinNodes: 2},
		"--listen: 0.0.0.0 is not":   {Listen: "0.0.0.0:0"},
		"--metrics: 0.0.0.0 is not":  {Metrics: ":0"},
		"--node-timeout -1s":         {NodeTimeout: -time.Second},
		"no such file":               {SecretFile: "absent"},
	} {
		if _, err := flags.start(t.TempDir(), nil); !fault.IsInput(err) || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want bad input that says %q", err, cause)
		}
	}
}

func TestSecretFileIsPrivateAndNeverReplaced(t *testing.T) {
	command := secretCommand{File: filepath.Join(t.TempDir(), "secret")}
	if err := command.Run(); err != nil {
		t.Fatal(err)
	}
	if info, err := os.Stat(command.File); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("file %v, error %v", info, err)
	}
	if _, err := cluster.ReadSecret(command.File); err != nil {
		t.Error(err)
	}
	if err := command.Run(); !fault.IsInput(err) {
		t.Errorf("second run gave %v", err)
	}
}

func TestStatusFindsOnlyARunningCoordinator(t *testing.T) {
	command := statusCommand{Out: t.TempDir()}
	coordinator, err := (&clusterFlags{}).start(command.Out, nil)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := command.read(t.Context()); err != nil {
		t.Error(err)
	}
	if err := coordinator.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := command.read(t.Context()); err == nil || !strings.Contains(err.Error(), "no coordinator is running") {
		t.Errorf("after Close: %v", err)
	}
}

func TestStatusTrustsNoOtherClock(t *testing.T) {
	command := statusCommand{Out: t.TempDir()}
	write := func(updated time.Time) {
		draft := filepath.Join(command.Out, "draft")
		_ = os.WriteFile(draft, fmt.Appendf(nil, `{"format_version": 1, "updated": %q}`, updated.Format(time.RFC3339Nano)), 0o600)
		_ = os.Rename(draft, filepath.Join(command.Out, metrics.StatusFile))
	}
	write(time.Now().Add(-time.Hour))
	running, stop := context.WithCancel(t.Context())
	var behind sync.WaitGroup
	behind.Go(func() {
		for ; running.Err() == nil; time.Sleep(20 * time.Millisecond) {
			write(time.Now().Add(-time.Hour))
		}
	})
	if _, err := command.read(t.Context()); err != nil {
		t.Errorf("a live coordinator whose clock is behind: %v", err)
	}
	stop()
	behind.Wait()

	defer func(usual time.Duration) { staleAfter = usual }(staleAfter)
	staleAfter = 200 * time.Millisecond
	write(time.Now().Add(time.Hour))
	if _, err := command.read(t.Context()); err == nil || !strings.Contains(err.Error(), "resumes") {
		t.Errorf("a killed coordinator whose clock was ahead: %v", err)
	}
}

func TestStatusTable(t *testing.T) {
	file, err := os.Open("../../metrics/testdata/status_v1.json")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	status, err := metrics.ReadStatus(file)
	var table strings.Builder
	if err != nil || writeStatus(&table, status) != nil {
		t.Fatal(err)
	}
	words := strings.Join(strings.Fields(table.String()), " ")
	for _, want := range []string{"stage 1: 40/128, 1m2s left", "Best cEIG 21.4375 nats Parallel", "lab-k3xq7a2m draining 1 1 12 120", "fem 370 0 2960"} {
		if !strings.Contains(words, want) {
			t.Errorf("no %q in\n%s", want, &table)
		}
	}
}
