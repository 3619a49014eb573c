package check

import (
	"fmt"
	"math"

	"github.com/sboed/sboed/internal/experiment"
)

const (
	// A state may fall this far below zero, or move by this share, without remark.
	harmlessUndershoot, harmlessChange = 0.05, 0.1
	// A gain may be off by this share, or by these nats.
	harmlessGainError, harmlessNats = 0.05, 1
)

// Mesh warns of a front that is too sharp for the mesh.
func Mesh(r experiment.Resolution) string {
	unmeasured := r.MeshState == 0 && r.EdgeOverFront > 2
	if r.Undershoot <= harmlessUndershoot && r.MeshState <= harmlessChange && !unmeasured {
		return ""
	}
	text := fmt.Sprintf("the mesh does not resolve the tumour's front: an edge is %.2g times its width", r.EdgeOverFront)
	if r.Undershoot > harmlessUndershoot {
		text += fmt.Sprintf(", and the density falls to %.2g", -r.Undershoot)
	}
	if r.MeshState > 0 {
		text += fmt.Sprintf(". On a mesh twice as fine, the state moves by %.0f%% and the size by %.0f%%", 100*r.MeshState, 100*math.Abs(r.MeshSize))
	}
	text += ". Lower resolution under [mesh], or refine the mesh file"
	if r.Order == 1 {
		text += `; scheme = "split" under [time] keeps the density from going negative`
	}
	return text
}

// Step warns of a time step that is too long. excess is the error in a gain of so
// many nats, or 0 if that was not measured.
func Step(r experiment.Resolution, gain, excess float64) string {
	wrongGain := math.Abs(excess) > max(harmlessGainError*gain, harmlessNats)
	if r.StepState <= harmlessChange && !wrongGain {
		return ""
	}
	text := fmt.Sprintf("the time step is too long: the time error of the state is %.0f%%", 100*r.StepState)
	if excess != 0 {
		text += fmt.Sprintf(", and with ever shorter steps the gain of %.2f nats would be about %.1f", gain, gain-excess)
	}
	text += ". Lower step under [time]"
	if r.Order == 1 {
		text += `, or use scheme = "split", which is of second order`
	}
	return text
}

// Cut warns of the first day on which the density at the cut of a cropped mesh
// comes near that which counts as tumour.
func Cut(days, densities []float64, threshold float64) string {
	for i, density := range densities {
		if density > threshold/2 {
			return fmt.Sprintf("by day %.6g the tumour nears the cut of the mesh, with a density of %.2g there, and cannot grow past it: "+
				"raise margin under [mesh]", days[i], density)
		}
	}
	return ""
}
