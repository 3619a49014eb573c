package clustertest

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"

	"github.com/sboed/sboed/actors"
	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/cluster"
	"github.com/sboed/sboed/internal/cli"
)

// toyVariable makes the test binary run as a toy coordinator or node.
const toyVariable = "SBOED_TEST_TOY"

func toyCommand(args ...string) *exec.Cmd {
	command := exec.Command(os.Args[0], args...)
	command.Env = append(os.Environ(), toyVariable+"=1")
	return command
}

// toyProgram is a node if it has --join, else a coordinator that runs one batch
// and prints a digest of its results.
type toyProgram struct {
	Join, Listen, SecretFile, Metrics, Out string
	Workers, MinNodes, Tasks               int
	Revision                               string `default:"toy"`

	Gate string `help:"Tasks spin until this file exists."`
	Fail string `help:"Tasks fail with this cause."`
}

func runToy() int { return cli.Main("toy", "", &toyProgram{}) }

func (p *toyProgram) Run(ctx context.Context) error {
	secret, err := cluster.ReadSecret(p.SecretFile)
	if err != nil {
		return err
	}
	config := actors.Config{Workers: p.Workers, Revision: p.Revision, NewExecutor: func() task.Executor { return p }}
	network := actors.Network{Cluster: cluster.Config{Listen: p.Listen, Join: p.Join, Secret: secret}, MinNodes: p.MinNodes, Metrics: p.Metrics}
	if p.Join != "" {
		return actors.Serve(ctx, config, network)
	}
	coordinator, err := actors.Start(config, p.Out, &network)
	if err != nil {
		return err
	}
	input, digest := coordinator.Put(toyBlob()), sha256.New()
	err = coordinator.Run(ctx, actors.Batch{
		Label: "toy", Count: p.Tasks,
		Task: func(i int) *task.Task {
			return &task.Task{Kind: "toy", Inputs: []string{input}, Payload: []byte(strconv.Itoa(i))}
		},
		Deliver: func(_ int, result *task.Result) error {
			_, err := digest.Write(result.GetPayload())
			return err
		},
	})
	fmt.Printf("%x", digest.Sum(nil))
	return errors.Join(err, coordinator.Close())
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
		sha256.Sum256(blob)
	}
	return &task.Result{Payload: toyResult(blob, string(t.GetPayload())), Usage: &task.Usage{Backend: "fem", InformationGains: 1}}, nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// toyBlob is too big for an actor message.
func toyBlob() []byte { return bytes.Repeat([]byte("mesh"), cluster.MaxMessage/2) }

// toyResult is so too, for every tenth task.
func toyResult(blob []byte, index string) []byte {
	if strings.HasSuffix(index, "3") {
		return append([]byte(index), blob...)
	}
	return []byte(index)
}

// toyDigest is what a coordinator with this many tasks must print.
func toyDigest(tasks int) string {
	blob, digest := toyBlob(), sha256.New()
	for i := range tasks {
		digest.Write(toyResult(blob, strconv.Itoa(i)))
	}
	return fmt.Sprintf("%x", digest.Sum(nil))
}
