package result

import "github.com/sboed/sboed/numerics/mesh"

// Fields are the nodal results behind a plan or a run, for pictures and VTU.
type Fields struct {
	Mesh        *mesh.Mesh
	RegionNames map[int32]string
	Sensors     []Sensor // the candidates, if the study has sensors

	Days   []float64   // the candidate days
	Growth [][]float64 // the state on each: the subject's in a run, the MAP point's in a plan
	Truth  []float64   // the subject's log growth rate in a run, else nil
	MAP    []float64   // given the scans made; the prior mean if there are none

	// Beliefs holds the prior first, and then the posterior of each design shown:
	// "uniform", "static" and "adaptive" in a run; in a plan, "so far" if there
	// are scans, "uniform", and "static" without scans or "adaptive" with them.
	Beliefs []Belief
}

// Sensor is a candidate location.
type Sensor struct {
	Name     string
	Position []float64
	Chosen   bool
}

// Belief is what is known of the log growth rate after scans on some days.
type Belief struct {
	Name        string
	Days        []float64 // none for the prior
	Deviation   []float64 // pointwise
	Eigenvalues []float64 // descending; none for the prior
}
