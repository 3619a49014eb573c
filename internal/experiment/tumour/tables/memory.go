package tables

import (
	"github.com/sboed/sboed/internal/experiment/anatomy"
	"github.com/sboed/sboed/numerics/fem"
)

// admit refuses a mesh that is too large for this machine, before it is built.
func (l loader) admit(dim int, nodes float64) error {
	remedy, kept := "raise resolution, or set margin to mesh only what lies around the tumour", 1.0
	if l.Has("mesh.margin") {
		if remedy = "raise resolution or lower margin"; !l.narrowed {
			return nil // how much is kept is not known yet
		}
		kept = 0.5 // as much as a ball fills of its box
	}
	s := l.study
	steps := int(s.Candidates[len(s.Candidates)-1] / s.Problem.Step)
	return anatomy.Admit(fem.Sizes{Scheme: s.Problem.Scheme, Dim: dim, Steps: steps}, kept*nodes, remedy)
}
