package simulator

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"sync"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/experiment/simulator/tables"
	"github.com/sboed/sboed/internal/experiment/simulator/wire"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/mesh"
)

// Name is that of the kind, and of its backend in metrics.
const Name = "simulator"

// Kind is the [experiment.Kind] of simulators. It holds the servers of a process.
type Kind struct {
	servers servers

	// What was last opened.
	opening      sync.Mutex
	encodedPrior *wire.Prior
	prior        prior
	mesh         *mesh.Mesh

	// What was last defined. Tasks open their experiments while a server is met.
	defining   sync.Mutex
	study      *tables.Study
	days       []float64
	definition experiment.Definition
}

// NewKind starts no server until one is needed. The caller must Close the kind.
func NewKind(flags Flags) *Kind {
	return &Kind{servers: servers{flags: flags, addresses: map[string]*address{}, patience: 30 * time.Second}}
}

// Close ends the servers that the kind has started.
func (k *Kind) Close() { k.servers.close() }

// Name returns "simulator".
func (*Kind) Name() string { return Name }

// Takes reports whether the study has a [simulator] table.
func (*Kind) Takes(s *study.Study) bool { return tables.Of(s) != nil }

// Define asks a server for its sizes and for a few answers, which identify it. Only
// here can the study's address come into use.
func (k *Kind) Define(ctx context.Context, of *study.Study, setup experiment.Setup) (experiment.Definition, error) {
	from := tables.Of(of)
	k.defining.Lock()
	defer k.defining.Unlock()
	if from == k.study && slices.Equal(setup.Days, k.days) {
		return k.definition, nil
	}
	if !k.servers.fallBackOn(from.Simulator.URL) {
		return experiment.Definition{}, fault.Inputf("%s: the simulator needs --simulator-command, --simulator-url, or url under [simulator]", from.Path)
	}
	s, names, err := k.meet(ctx, from, setup.Days)
	if err != nil {
		return experiment.Definition{}, err
	}
	d := experiment.Definition{
		Fingerprint: fingerprint(s.spec), Dims: s.Dims(), Sensors: names[:s.measured()], Quantities: names, Goal: s.spec.GetGoal().GetName(),
		Fingerprinted: "the simulator's name, config and answers at two points, the prior, the days of candidates and scans, and the noise",
		Memory:        s.memory(), Differenced: !s.spec.GetModel().GetGradient(),
		Extensions: from.Simulator.Noise.Extensions(), NoiseKey: from.Simulator.Noise.Key(),
	}
	if d.Encoded, err = (proto.MarshalOptions{Deterministic: true}).Marshal(s.spec); err == nil {
		k.study, k.days, k.definition = from, slices.Clone(setup.Days), d
	}
	return d, err
}

// fingerprint identifies what a surrogate stands for. Stored models carry it, so
// these fields of the message must keep their numbers and meanings.
func fingerprint(s *wire.Simulator) string {
	text, err := proto.MarshalOptions{Deterministic: true}.Marshal(&wire.Simulator{
		Model: s.GetModel(), Prior: s.GetPrior(), Days: s.GetDays(), Noise: s.GetNoise(), Further: s.GetFurther(),
		Differences: s.GetDifferences(), Centre: s.GetCentre(), Probe: s.GetProbe(), Spread: s.GetSpread(),
	})
	if err != nil {
		panic(err) // only invalid UTF-8 can cause it, and a study has none
	}
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:])
}

// memory leaves out the servers' own.
func (s *simulator) memory() experiment.Memory {
	const float32Bytes, float64Bytes = 4, 8
	parameters, outputs := float64(len(s.mean)), float64(len(s.spec.GetCentre()))
	entries := parameters * outputs
	if s.spec.GetModel().GetGradient() {
		entries = min(entries, mostEntries)
	}
	m := experiment.Memory{
		Shared:    float32Bytes*float64(len(s.sensorRows.Data)) + 3*float64Bytes*float64(len(s.spec.GetPrior().GetRoot())),
		PerSolver: 3*float32Bytes*entries + 2*keptPoints*float64Bytes*(parameters+outputs),
	}
	if s.mesh != nil {
		field, _ := fem.Memory(fem.Sizes{Scheme: fem.Scheme(s.spec.GetPrior().GetField().GetScheme()), Dim: s.mesh.Dim, Nodes: s.inputs, Steps: 1})
		m.Shared += field
	}
	return m
}

// Open calls no server, so a node needs none for the tasks of a surrogate.
func (k *Kind) Open(_ context.Context, encoded []byte) (experiment.Experiment, error) {
	spec := new(wire.Simulator)
	if err := proto.Unmarshal(encoded, spec); err != nil {
		return nil, err
	}
	p, m, err := k.openPrior(spec.GetPrior())
	if err != nil {
		return nil, err
	}
	return newSimulator(spec, p, m, &k.servers)
}

// openPrior keeps the last one, since that of a field takes a factorisation.
func (k *Kind) openPrior(encoded *wire.Prior) (prior, *mesh.Mesh, error) {
	k.opening.Lock()
	defer k.opening.Unlock()
	if !proto.Equal(encoded, k.encodedPrior) {
		p, m, err := openPrior(encoded)
		if err != nil {
			return nil, nil, fmt.Errorf("the prior: %w", err)
		}
		k.encodedPrior, k.prior, k.mesh = encoded, p, m
	}
	return k.prior, k.mesh, nil
}
