// Package tumour is the experiment of package fem: a tumour that is scanned, or
// read by sensors.
package tumour

import (
	"context"
	"math"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/experiment/tumour/wire"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// Kind is the [experiment.Kind] of tumours.
type Kind struct{}

// Name returns "tumour".
func (*Kind) Name() string { return "tumour" }

// Takes reports whether the study has a tumour to grow.
func (*Kind) Takes(s *study.Study) bool { return s.Problem.Initial != nil }

// Define encodes the study's problem and sensors.
func (*Kind) Define(_ context.Context, s *study.Study, _ experiment.Setup) (experiment.Definition, error) {
	problem, nodes := s.Problem, s.Problem.Mesh.NumNodes()
	encoded, err := proto.MarshalOptions{Deterministic: true}.Marshal(encodeProblem(problem, s.Sensors))
	return experiment.Definition{
		Encoded: encoded, Fingerprint: fingerprint(problem),
		Fingerprinted: "the mesh, the regions, the initial state, the time step, the candidate days and the noise",
		Dims:          laplace.Dims{Parameters: nodes, Days: len(s.Candidates), Outputs: nodes, Batch: kernel.Lanes},
		Sensors:       s.SensorNames, Quantities: []string{"size"}, Memory: memory(problem, len(s.Sensors)),
	}, err
}

func memory(p fem.Problem, sensors int) experiment.Memory {
	const float32Bytes, bytesPerFactorEntry, workFields = 4, 50, 20
	nodes, steps := float64(p.Mesh.NumNodes()), float64(p.CandidateSteps[len(p.CandidateSteps)-1])
	// The fill of nested dissection, with constants fitted to our meshes.
	entries := 2.2 * nodes * math.Log2(nodes)
	if p.Mesh.Dim == 3 {
		entries = 9 * math.Pow(nodes, 4.0/3)
	}
	return experiment.Memory{
		Shared:    bytesPerFactorEntry*entries + float32Bytes*nodes*float64(sensors),
		PerSolver: float32Bytes * nodes * (kernel.Lanes + 1) * (steps + workFields),
	}
}

// Open assembles and factorises a problem.
func (*Kind) Open(_ context.Context, encoded []byte) (experiment.Experiment, error) {
	var message wire.Problem
	if err := proto.Unmarshal(encoded, &message); err != nil {
		return nil, err
	}
	problem, sensors := decodeProblem(&message)
	model, err := fem.New(problem)
	if err != nil {
		return nil, err
	}
	return newTumour(model, problem, sensors)
}
