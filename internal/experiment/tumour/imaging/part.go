package imaging

import (
	"slices"

	"github.com/sboed/sboed/numerics/laplace"
)

// Sites returns the nodes that have a share in any outline of some scans, and reports whether
// that is all the tumour that they show.
func (l *Link) Sites(scans laplace.Data) (nodes []int32, isBounded bool) {
	for _, o := range scans {
		kind := l.Days[o.Day]
		if kind.Density == Everywhere {
			return nil, false
		}
		outlines, _, _ := l.blocks(kind, o.Values)
		for _, shares := range outlines {
			for i, share := range shares {
				if share > 0 {
					nodes = append(nodes, l.nodes[i])
				}
			}
		}
	}
	return nodes, true
}

// Restrict returns what an observation holds of some of the model's outputs.
func (l *Link) Restrict(o laplace.Observation, outputs []int) laplace.Observation {
	some := laplace.Observation{Day: o.Day, Outputs: []int{}}
	for first := 0; first < len(o.Values); first += len(l.nodes) {
		for _, i := range outputs {
			if _, isMeasured := slices.BinarySearch(o.Outputs, first+i); isMeasured {
				some.Outputs = append(some.Outputs, len(some.Values))
			}
			some.Values = append(some.Values, o.Values[first+i])
		}
	}
	if o.Outputs == nil {
		some.Outputs = nil
	}
	return some
}
