package study

import (
	"fmt"

	"github.com/sboed/sboed/internal/memory"
	"github.com/sboed/sboed/numerics/fem"
)

// admit refuses a mesh that is too large for this machine, before it is built.
func (l loader) admit(dim int, nodes float64) error {
	remedy, kept := "raise resolution, or set margin to mesh only what lies around the tumour", 1.0
	if l.has("mesh.margin") {
		if remedy = "raise resolution or lower margin"; !l.narrowed {
			return nil // how much is kept is not known yet
		}
		kept = 0.5 // as much as a ball fills of its box
	}
	s := l.study
	steps := int(s.Candidates[len(s.Candidates)-1] / s.Problem.Step)
	return admit(fem.Sizes{Scheme: s.Problem.Scheme, Dim: dim, Steps: steps}, kept*nodes, remedy)
}

// admit counts what no command can do without: the model, and one solver.
func admit(sizes fem.Sizes, nodes float64, remedy string) error {
	sizes.Nodes = int(min(nodes, 1e15)) + 1
	shared, solver := fem.Memory(sizes)
	if needed := shared + solver; needed > memory.Available() {
		return fmt.Errorf("a mesh of %.0f nodes or so needs about %s, and %s are available; %s",
			significant(nodes, 2), memory.Text(needed), memory.Text(memory.Available()), remedy)
	}
	return nil
}
