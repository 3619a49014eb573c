package study

import (
	"fmt"

	"github.com/sboed/sboed/internal/memory"
)

// leastMemory returns the bytes without which no command can run on a mesh.
func leastMemory(dim int, nodes float64) float64 {
	const bytesPerField, workFields = 64, 20
	return nodes * (bytesPerField*workFields + 50*float64(dim*dim))
}

// admit refuses a mesh that is too large for this machine, before it is built.
func (l loader) admit(dim int, nodes float64) error {
	remedy, kept := "raise resolution, or set margin to mesh only what lies around the tumour", 1.0
	if l.has("mesh.margin") {
		if remedy = "raise resolution or lower margin"; !l.narrowed {
			return nil // how much is kept is not known yet
		}
		kept = 0.25 // a ball fills half its box, and a tumour is no ball
	}
	return admit(dim, kept*nodes, remedy)
}

func admit(dim int, nodes float64, remedy string) error {
	if needed := leastMemory(dim, nodes); needed > memory.Available() {
		return fmt.Errorf("a mesh of %.0f nodes or so needs at least %s, and %s are available; %s",
			significant(nodes, 2), memory.Text(needed), memory.Text(memory.Available()), remedy)
	}
	return nil
}
