package fem

import "github.com/sboed/sboed/numerics/kernel"

// Sizes are what the memory of a model depends on.
type Sizes struct {
	Scheme            Scheme
	Dim, Nodes, Steps int
}

// Memory estimates the bytes of a model with its mesh, and of each solver.
func Memory(s Sizes) (shared, perSolver float64) {
	const bytesPerFactorEntry, workFields = 50, 20
	entries, field := factorEntries(s.Dim, max(s.Nodes, 1)), fieldBytes(s.Nodes)
	if s.Scheme != Split {
		return bytesPerFactorEntry * entries, field * (1 + 1./kernel.Lanes) * float64(s.Steps+workFields)
	}
	// A large mesh in 3D seldom has a factor, and then only the prior's.
	const bytesPerNode, bytesPerStep, usualFactor = 1200, 2000, largestFactor / 5
	if s.Dim == 3 {
		entries = min(entries, usualFactor)
	}
	steps := float64(s.Steps + len(firstCuts))
	stride := float64(stepsPerLeg(s.Nodes, int(steps)))
	sharedFrames := min(steps*framesPerStep*field/kernel.Lanes, trajectoryBudget(s.Nodes)/sharedShare)
	return bytesPerNode*float64(s.Nodes) + bytesPerFactorEntry*entries,
		field*(steps/stride+stride*framesPerStep+workFields) + sharedFrames + bytesPerStep*steps
}
