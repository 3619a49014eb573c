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
		kept = 0.25 // a ball fills half its box, and a tumour is no ball
	}
	return admit(l.study.Problem.Scheme, dim, kept*nodes, remedy)
}

// admit counts what no command can do without: the model, and one solver for one step.
func admit(scheme fem.Scheme, dim int, nodes float64, remedy string) error {
	shared, solver := fem.Memory(fem.Sizes{Scheme: scheme, Dim: dim, Nodes: int(min(nodes, 1e15)) + 1, Steps: 1})
	if needed := shared + solver; needed > memory.Available() {
		return fmt.Errorf("a mesh of %.0f nodes or so needs at least %s, and %s are available; %s",
			significant(nodes, 2), memory.Text(needed), memory.Text(memory.Available()), remedy)
	}
	return nil
}
