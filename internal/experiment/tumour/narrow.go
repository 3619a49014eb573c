package tumour

import (
	"slices"
	"sync"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/numerics/laplace"
)

const (
	// largestPart is the share of the nodes above which a part saves too little.
	largestPart = 0.75
	// faint is a first density that counts as the tail of the rest.
	faint = 0.01
)

// part is a tumour on the mesh around some sites.
type part struct {
	sync.Mutex
	sites      []int32
	experiment experiment.Experiment // nil if it saves too little
	outputs    []int                 // of the whole model, for each of its own
}

// Narrowed takes the mesh within reach of the first state and of all that the scans outline.
// Further out they show nothing, and the model puts nothing there that they could show.
func (t outlined) Narrowed(scans laplace.Data) (experiment.Experiment, laplace.Data) {
	sites, isBounded := t.imaging.Sites(scans)
	if !isBounded || len(scans) == 0 {
		return nil, nil
	}
	for node, u := range t.problem.Initial {
		if u > faint {
			sites = append(sites, int32(node))
		}
	}
	slices.Sort(sites)
	sites = slices.Compact(sites)
	t.last.Lock()
	defer t.last.Unlock()
	if !slices.Equal(sites, t.last.sites) {
		t.last.sites = sites
		t.last.experiment, t.last.outputs = t.around(sites)
	}
	if t.last.experiment == nil {
		return nil, nil
	}
	return t.last.experiment, each.Map(scans, func(o laplace.Observation) laplace.Observation { return t.imaging.Restrict(o, t.last.outputs) })
}

// around returns nil too if the part cannot be solved on, since the whole then serves.
func (t outlined) around(sites []int32) (_ experiment.Experiment, outputs []int) {
	s := t.subject
	crop := grid.Whole(s.problem.Mesh, grid.Frame{}, "").Crop(sites, s.problem.Reach())
	if float64(len(crop.Nodes)) > largestPart*float64(len(t.volumes)) {
		return nil, nil
	}
	model, err := t.model.Within(crop.Mesh, crop.Nodes)
	if err != nil {
		return nil, nil
	}
	s.problem, s.goalQuantity = model.Problem(), ""
	narrow, err := newTumour(s, model)
	if err != nil {
		return nil, nil
	}
	ofNode := make([]int, len(t.volumes))
	for output, node := range t.model.OutputNodes() {
		ofNode[node] = output
	}
	return narrow, each.Map(model.OutputNodes(), func(node int32) int { return ofNode[crop.Nodes[node]] })
}
