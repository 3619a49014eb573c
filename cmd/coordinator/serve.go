package main

import (
	"context"
	"log/slog"
	"net"

	"github.com/sboed/sboed/internal/command"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/experiment/kinds"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/serve"
	"github.com/sboed/sboed/internal/warning"
	"github.com/sboed/sboed/numerics/design"
)

type serveCommand struct {
	Study   string  `arg:"" help:"The study file."`
	Listen  string  `default:"127.0.0.1:4242" placeholder:"HOST:PORT" help:"Where to answer; without a host, on loopback (default: ${default})."`
	Backend backend `placeholder:"exact|lano" help:"Solve by finite elements or by the surrogate (default: the study's, else exact; lano for a simulator)."`
	Model   string  `placeholder:"FILE" help:"The surrogate to use (default: the one under --out, or else train one)."`
	Out     string  `default:"sboed-out" placeholder:"DIR" help:"Directory of the surrogate (default: ${default})."`
	Workers *int    `placeholder:"N" help:"Requests that are computed at once (default: all cores)."`
	kinds.Flags
}

func (c *serveCommand) Run(ctx context.Context) error {
	if c.Workers != nil && *c.Workers < 1 {
		return fault.Inputf("--workers %d: expected 1 or more", *c.Workers)
	}
	flags := studyFlags{Backend: c.Backend, Model: c.Model, outputFlags: outputFlags{Out: c.Out}, clusterFlags: clusterFlags{Workers: c.Workers}, Flags: c.Flags}
	r, err := flags.request("serve", c.Study, experiment.FEM, design.Options{})
	if err != nil {
		return err
	}
	if r.Study.Served != "" && c.Backend == experiment.FEM {
		return fault.Inputf("%s: its simulator is a server already, so serve offers only its surrogate: leave out --backend exact", c.Study)
	} else if r.Study.Served != "" {
		r.Backend = experiment.LANO
	}
	// The port is taken first, so that a busy one is known before any training.
	listener, err := listen(c.Listen)
	if err != nil {
		return err
	}
	defer listener.Close()
	view, err := flags.view(ctx, r)
	if err != nil {
		return err
	}
	offer := serve.Offer{View: view, Days: r.Candidates(), Workers: r.Workers}
	if r.Study.Served == "" {
		for _, sensor := range r.Study.Sensors {
			offer.SensorVariances = append(offer.SensorVariances, sensor.NoiseVariance)
		}
	}
	warning.Flush()
	slog.Info("serving UM-Bridge", "url", "http://"+listener.Addr().String(), "model", serve.ModelName, "backend", view.Backend())
	return offer.Serve(ctx, listener)
}

func listen(address string) (net.Listener, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return nil, fault.Inputf("--listen %s: expected HOST:PORT", address)
	}
	if host == "" {
		host = "127.0.0.1"
	}
	listener, err := net.Listen("tcp", net.JoinHostPort(host, port))
	if err != nil {
		return nil, fault.Inputf("--listen %s: %w", address, err)
	}
	if !listener.Addr().(*net.TCPAddr).IP.IsLoopback() {
		slog.Warn("UM-Bridge has no passwords and no encryption: anyone who can reach this address can run the model", "address", listener.Addr())
	}
	return listener, nil
}

// view opens a request's backend. It holds the output directory only while it finds or
// trains a surrogate.
func (f *studyFlags) view(ctx context.Context, r *command.Request) (*experiment.View, error) {
	if r.Backend == experiment.LANO && r.ModelPath == "" {
		if err := f.execute(ctx, r, func(lab *command.Lab) error { r.ModelPath = lab.SurrogatePath(); return nil }); err != nil {
			return nil, err
		}
	}
	known, release, err := f.OpenFor(r.Study)
	if err != nil {
		return nil, err
	}
	defer release()
	if err := r.Check(ctx, known); err != nil {
		return nil, err
	}
	return r.View(ctx, known)
}
