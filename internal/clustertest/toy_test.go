//go:build unix

package clustertest

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/sboed/sboed/actors"
	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/cluster"
	"github.com/sboed/sboed/internal/cli"
	"github.com/sboed/sboed/internal/journal"
)

// toyVariable makes the test binary run as a toy coordinator or node.
const toyVariable = "SBOED_TEST_TOY"

func toyCommand(args ...string) *exec.Cmd {
	command := exec.Command(os.Args[0], args...)
	command.Env = append(os.Environ(), toyVariable+"=1")
	return command
}

// toyProgram is a node if it has --join, else a coordinator that runs batches
// and prints a digest of their results.
type toyProgram struct {
	Join, Listen, SecretFile, Metrics, Out string
	Workers, MinNodes                      int
	Revision                               string `default:"toy"`
	toyStudy
	WorkerBytes float64
	NodeTimeout time.Duration

	Gate    string        `help:"Tasks spin until this file exists."`
	Fail    string        `help:"Tasks fail with this cause."`
	Sleep   time.Duration `help:"Tasks take this long."`
	Collect bool          `help:"Collect garbage often, so that the heap's size is that of live data."`
}

// toyStudy is all that a digest depends on.
type toyStudy struct {
	Tasks   int
	Batches int    `default:"1"`
	Name    string `help:"Makes the blob differ from that of other studies."`
	Light   bool   `help:"The blob and large results are only a few times what gets a file."`
}

func runToy() int { return cli.Main("toy", "", &toyProgram{}) }

func (p *toyProgram) Run(ctx context.Context) error {
	secret, err := cluster.ReadSecret(p.SecretFile)
	if err != nil {
		return err
	}
	if p.Collect {
		go func() {
			for range time.Tick(time.Second) {
				runtime.GC()
			}
		}()
	}
	config := actors.Config{Workers: p.Workers, Revision: p.Revision, NewExecutor: func() task.Executor { return p }}
	network := actors.Network{
		Cluster: cluster.Config{Listen: p.Listen, Join: p.Join, Secret: secret}, MinNodes: p.MinNodes, NodeTimeout: p.NodeTimeout, Metrics: p.Metrics,
	}
	if p.Join != "" {
		return actors.Serve(ctx, config, network)
	}
	coordinator, err := actors.Start(config, p.Out, &network)
	if err != nil {
		return err
	}
	input, digest := coordinator.Put(p.blob()), sha256.New()
	taskOf := func(text string) *task.Task {
		return &task.Task{Kind: "toy", Inputs: []string{input}, Payload: []byte(text)}
	}
	for batch := 0; batch < p.Batches && err == nil; batch++ {
		err = coordinator.Run(ctx, actors.Batch{
			Label: "toy", Count: p.Tasks, WorkerBytes: p.WorkerBytes,
			Task: func(i int) *task.Task { return taskOf(toyText(batch, i)) },
			Split: func(i, _ int) (parts []*task.Task) {
				for word := range strings.FieldsSeq(toyText(batch, i)) {
					parts = append(parts, taskOf(word))
				}
				return parts
			},
			Join: func(payloads [][]byte) ([]byte, error) { return slices.Concat(payloads...), nil },
			Deliver: func(_ int, result *task.Result) error {
				_, err := digest.Write(result.GetPayload())
				return err
			},
		})
	}
	fmt.Printf("%x", digest.Sum(nil))
	return coordinator.Finish(ctx, err)
}

func (p *toyProgram) Execute(ctx context.Context, t *task.Task, blobs task.Blobs) (*task.Result, error) {
	blob, err := blobs.Get(ctx, t.GetInputs()[0])
	if err != nil {
		return nil, err
	}
	if p.Fail != "" {
		return nil, errors.New(p.Fail + "\xff")
	}
	if p.Gate != "" {
		fmt.Fprintln(os.Stderr, "at the gate")
	}
	for p.Gate != "" && !exists(p.Gate) {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		time.Sleep(p.Sleep)
		sha256.Sum256(blob[:1<<10])
	}
	time.Sleep(p.Sleep)
	return &task.Result{Payload: toyResult(blob, string(t.GetPayload())), Usage: &task.Usage{Backend: "fem", InformationGains: 1}}, nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// blob is too big for an actor message, unless the study is light.
func (s toyStudy) blob() []byte {
	size := 2 * cluster.MaxMessage
	if s.Light {
		size = 5 * journal.Large
	}
	return append(bytes.Repeat([]byte("mesh"), size/4), s.Name...)
}

// toyText is a task of two words, which can be computed apart.
func toyText(batch, i int) string {
	return fmt.Sprintf("first/%d/%d/a second/%d/%d", batch, i, batch, i)
}

// toyResult holds the blob for every tenth task.
func toyResult(blob []byte, text string) (result []byte) {
	for word := range strings.FieldsSeq(text) {
		if result = append(result, word...); strings.HasSuffix(word, "3") {
			result = append(result, blob...)
		}
	}
	return result
}

// digest is what a coordinator of the study must print.
func (s toyStudy) digest() string {
	blob, digest := s.blob(), sha256.New()
	for batch := range max(s.Batches, 1) {
		for i := range s.Tasks {
			digest.Write(toyResult(blob, toyText(batch, i)))
		}
	}
	return fmt.Sprintf("%x", digest.Sum(nil))
}
