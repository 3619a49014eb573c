package report

import (
	"fmt"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/report/internal/number"
	"github.com/sboed/sboed/internal/report/internal/picture"
	"github.com/sboed/sboed/internal/result"
)

// growthDays is the most days on which the tumour is shown.
const growthDays = 10

// pictures shows the fields behind a plan or a run.
type pictures struct {
	*result.Fields
	View          *picture.View
	design, taken []float64 // the days of all scans, and of those made
	shares        []float64 // of the mesh's measure, for each node
	length        result.Unit
	backdrop      func() backdrop
}

// gallery is some pictures on one colour scale.
type gallery struct {
	Quantity string
	Layout   string // a class of the style sheet
	Scale    picture.Scale
	Panels   []panel
}

type panel struct {
	Title, Note, Alt string
	Image            picture.Image
	Marks            marks
}

// marks are written on a picture: the subject's sides, and a ruler.
type marks struct {
	*picture.View
	Ruler  string // its length, or "" for none
	Pixels int
}

func (p *pictures) marks(view *picture.View) marks {
	if p.length.Name == "" {
		return marks{View: view}
	}
	length, pixels := view.Ruler(p.length.Factor)
	return marks{view, number.Plain(length) + p.length.Suffix(), pixels}
}

func newPictures(f *result.Fields, design, taken []float64, record result.Record) *pictures {
	if f == nil || f.Mesh == nil {
		return nil
	}
	// A solid is cut through the tumour of the last scan, or of the first day.
	var tumour []float64
	if len(f.Growth) > 0 {
		tumour = f.Growth[max(slices.Index(f.Days, slices.Max(append([]float64{0}, taken...))), 0)]
	}
	p := &pictures{Fields: f, View: picture.NewView(f.Mesh, tumour, f.Sides), design: design, taken: taken, length: record.Length()}
	p.backdrop = sync.OnceValue(p.newBackdrop)
	p.shares = f.Mesh.NodeMeasures()
	floats.Scale(1/floats.Sum(p.shares), p.shares)
	return p
}

// Scanned reports whether any scan has been made.
func (p *pictures) Scanned() bool { return len(p.taken) > 0 }

// Shape returns the class that lays out pictures of the view's shape.
func (p *pictures) Shape() string {
	if p.View.Width > 2*p.View.Height {
		return "wide"
	}
	return "compact"
}

// average returns the mean of a field over the mesh.
func (p *pictures) average(field []float64) float64 { return floats.Dot(p.shares, field) }

func (p *pictures) add(g *gallery, title, note string, field []float64, step int) {
	alt := fmt.Sprintf("%s, %s: from %s to %s.", g.Quantity, title, number.Short(slices.Min(field)), number.Short(slices.Max(field)))
	g.Panels = append(g.Panels, panel{Title: title, Note: note, Alt: alt, Image: p.View.Field(field, g.Scale, step), Marks: marks{View: p.View}})
}

// Tumour shows the state on some of the candidate days.
func (p *pictures) Tumour() *gallery {
	g := &gallery{Quantity: "Tumour density", Layout: "small", Scale: picture.NewScale(picture.Ember, append([][]float64{{0}}, p.Growth...)...)}
	for _, i := range spread(len(p.Days), growthDays) {
		note := ""
		if slices.Contains(p.taken, p.Days[i]) {
			note = "scanned"
		} else if slices.Contains(p.design, p.Days[i]) {
			note = "planned"
		}
		p.add(g, "Day "+number.Plain(p.Days[i]), note, p.Growth[i], 2)
	}
	return g
}

// Noun returns what the unknown field is called.
func (p *pictures) Noun() string {
	if p.Growth == nil {
		return "unknown field"
	}
	return "log growth rate"
}

// Estimate shows the MAP point, beside the truth if that is known.
func (p *pictures) Estimate() *gallery {
	g := &gallery{Quantity: "The " + p.Noun(), Layout: "large", Scale: picture.NewScale(picture.Sea, p.MAP, p.Truth)}
	if p.Scanned() {
		p.add(g, "MAP estimate", "from "+dayBrief(p.taken), p.MAP, 1)
	} else {
		p.add(g, "Prior mean", "", p.MAP, 1)
	}
	if p.Truth != nil {
		p.add(g, "Truth", "of the simulated subject", p.Truth, 1)
	}
	return g
}

// Uncertainty shows the standard deviation under each belief.
func (p *pictures) Uncertainty() *gallery {
	var deviations [][]float64
	for _, belief := range p.Beliefs {
		deviations = append(deviations, belief.Deviation)
	}
	g := &gallery{Quantity: "Standard deviation of the " + p.Noun(), Layout: "medium", Scale: picture.NewScale(picture.Dusk, deviations...)}
	for _, belief := range p.Beliefs {
		note := "mean " + number.Short(p.average(belief.Deviation))
		if len(belief.Days) > 0 {
			note += " after " + dayBrief(belief.Days)
		}
		p.add(g, belief.Name, note, belief.Deviation, 1)
	}
	return g
}
