package result

import (
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/numerics/mesh"
)

// Fields are the nodal results behind a report, for pictures and VTU.
type Fields struct {
	Mesh        *mesh.Mesh
	RegionNames map[int32]string
	Sensors     []Sensor        // the candidates, if the study has sensors
	Route       *Route          // if they move, and have positions
	Sides       [][2]string     // of the subject, at the low and high end of each axis, if they are known
	Anatomy     *voxel.Backdrop // or nil

	Days   []float64   // the model's
	Growth [][]float64 // the state on each: the subject's in a run, else the MAP point's
	Truth  []float64   // the subject's log growth rate in a run, else nil
	MAP    []float64   // given the scans made; the prior mean if there are none

	// A forecast has the mean state on each day, and the probability of tumour.
	Means, Probabilities [][]float64
	Outlines             []OutlineField // from the outermost inwards; the first has Probabilities
	Scans                []Scan         // the fitted ones first
	Draws                *Draws         // behind it

	// Beliefs holds the prior first, "so far" if there are scans, and then the
	// posterior of each design shown: "uniform", "static" and "adaptive" in a run;
	// in a plan, "uniform", and "static" without scans or "adaptive" with them.
	Beliefs []Belief
}

// Scan is a picture of a whole state beside the model's: the MAP point's if it was
// fitted, else the forecast's mean.
type Scan struct {
	Day         float64
	Fitted      bool
	Seen, Model []float64
	// These have each node's share within the scan's outlines, the outermost first, and
	// for the model's a field that passes a half at their edge.
	Outlines, ModelOutlines [][]float64
}

// Sensor is a candidate location.
type Sensor struct {
	Name     string
	Position []float64
	Chosen   bool
}

// Route is the way of sensors that move. Each keeps its position in every list.
type Route struct {
	Places [][]float64 // of every candidate
	Start  []int       // nil for anywhere
	Stops  [][]int     // for each scan
}

// Belief is what is known of the log growth rate after scans on some days.
type Belief struct {
	Name        string
	Days        []float64 // none for the prior
	Deviation   []float64 // pointwise
	Eigenvalues []float64 // descending; none for the prior
}

// Draws is a table with a row for each draw of a forecast that was solved.
type Draws struct {
	Columns []string
	Rows    []Draw
}

// Draw is counted from 1, and so is its chain, which is 0 if it has none.
type Draw struct {
	Number, Chain int
	Values        []float64
}
