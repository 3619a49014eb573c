package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"time"

	"github.com/sboed/sboed/internal/testbed"
)

type measurement struct {
	// wall runs from the joining of the last node to the coordinator's exit.
	wall time.Duration
	// The CPU times are of whole processes, start-up and reports included.
	coordinatorCPU, nodeCPU time.Duration
	tasks                   int
	plan                    struct {
		InformationGains int             `json:"information_gains"`
		Designs          json.RawMessage `json:"designs"`
	}
}

func train(ctx context.Context, programs testbed.Programs, study, out string) error {
	command := exec.CommandContext(ctx, programs.Coordinator, "train", study, "--out", out)
	command.Stderr = os.Stderr
	return command.Run()
}

// measure runs a coordinator with no workers, and fresh nodes of one core each.
func measure(ctx context.Context, programs testbed.Programs, count int, args []string) (m measurement, err error) {
	out, err := os.MkdirTemp("", "sboed-bench")
	if err != nil {
		return m, err
	}
	defer os.RemoveAll(out)
	coordinator, err := testbed.Start(exec.Command(programs.Coordinator, append(args,
		"--out", out, "--workers", "0", "--listen", "127.0.0.1:0", "--min-nodes", strconv.Itoa(count))...))
	if err != nil {
		return m, err
	}
	defer coordinator.Kill()
	address, err := coordinator.Find(ctx, testbed.JoinAddress)
	if err != nil {
		return m, fmt.Errorf("%w\n%s", err, coordinator.Log())
	}
	nodes := make([]*testbed.Process, count)
	for i := range nodes {
		command := exec.Command(programs.Node, "--join", address, "--workers", "1")
		command.Env = append(os.Environ(), "GOMAXPROCS=1")
		if nodes[i], err = testbed.Start(command); err != nil {
			return m, err
		}
		defer nodes[i].Kill()
	}
	if err := m.timeRun(ctx, coordinator, count); err != nil {
		return m, fmt.Errorf("%w\n%s", err, coordinator.Log())
	}
	for _, node := range nodes {
		if err := m.addNode(ctx, node); err != nil {
			return m, fmt.Errorf("%w\n%s", err, node.Log())
		}
	}
	return m, nil
}

func (m *measurement) timeRun(ctx context.Context, coordinator *testbed.Process, nodes int) error {
	if _, err := coordinator.Find(ctx, fmt.Sprintf(`node joined .* nodes=%d\b`, nodes)); err != nil {
		return err
	}
	start := time.Now()
	state, err := coordinator.Wait(ctx)
	if err != nil {
		return err
	}
	if !state.Success() {
		return fmt.Errorf("coordinator: %v", state)
	}
	m.wall, m.coordinatorCPU = time.Since(start), state.UserTime()+state.SystemTime()
	return json.Unmarshal([]byte(coordinator.Output()), &m.plan)
}

// addNode counts a node's tasks, ends it, and adds its CPU time.
func (m *measurement) addNode(ctx context.Context, node *testbed.Process) error {
	address, err := node.Find(ctx, testbed.MetricsAddress)
	if err != nil {
		return err
	}
	tasks, err := testbed.Metric(address, "sboed_node_task_duration_seconds_count")
	if err != nil {
		return err
	}
	m.tasks += int(tasks)
	node.Kill()
	state, err := node.Wait(ctx)
	if err == nil {
		m.nodeCPU += state.UserTime() + state.SystemTime()
	}
	return err
}
