package report

import (
	"cmp"
	"fmt"
	"image/color"
	"maps"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/report/internal/chart"
	"github.com/sboed/sboed/internal/report/internal/number"
	"github.com/sboed/sboed/internal/report/internal/picture"
)

// regionColours go to the regions by size. The last is shared by all the rest.
var regionColours = []chart.Colour{
	0xa9c4e0, 0xf3dfb4, 0x93cdb5, 0xe7a99b, 0xc0aedb, 0xd3dc8b,
	0x6f9fc8, 0xdcb169, 0x5fa78f, 0xd788ab, 0x9ddbe3, 0xc9cdd3,
}

// numberedSensors is the most chosen sensors that a picture has room to number.
const numberedSensors = 30

// domain shows the mesh with its regions and sensors.
type domain struct {
	Image      picture.Image
	Regions    []region
	Extent     string
	Cut        string // where a 3D mesh is sliced
	Candidates string // an SVG path through the sensors that were not chosen
	Chosen     []chosenSensor
	Dot        int // the radius of a sensor's mark, in the view's pixels
}

type region struct {
	Name   string
	Colour chart.Colour
	Share  float64
}

type chosenSensor struct {
	Name, Position string
	Spots          []picture.Spot
}

// Numbered reports whether the chosen sensors are few enough to number and list.
func (d *domain) Numbered() bool { return len(d.Chosen) <= numberedSensors }

// Domain shows the mesh.
func (p *pictures) Domain() *domain {
	d := &domain{Dot: max(p.View.Width, p.View.Height)/48 + 1}
	lower, upper := p.Mesh.Bounds()
	var ranges []string
	for axis := range lower {
		ranges = append(ranges, fmt.Sprintf("%c from %s to %s", 'x'+axis, number.Short(lower[axis]*p.length.Factor), number.Short(upper[axis]*p.length.Factor)+p.length.Suffix()))
	}
	d.Extent = strings.Join(ranges, ", ")
	if p.View.Through != nil {
		d.Cut = position(p.View.Through)
	}
	p.paintRegions(d)
	p.placeSensors(d)
	return d
}

func (p *pictures) paintRegions(d *domain) {
	shares, whole := map[int32]float64{}, p.Mesh.Measure()
	for cell, tag := range p.Mesh.Tags {
		shares[tag] += p.Mesh.Volume(cell) / whole
	}
	tags := slices.SortedFunc(maps.Keys(shares), func(a, b int32) int {
		return cmp.Or(cmp.Compare(shares[b], shares[a]), cmp.Compare(a, b))
	})
	var colours []color.Color
	index, last := map[int32]int{}, len(regionColours)-1
	for i, tag := range tags {
		index[tag] = min(i, last)
		if i > last {
			d.Regions[last].Name = fmt.Sprintf("%d smaller regions", len(tags)-last)
			d.Regions[last].Share += shares[tag]
			continue
		}
		colours = append(colours, regionColours[i])
		d.Regions = append(d.Regions, region{cmp.Or(p.RegionNames[tag], fmt.Sprint("tag ", tag)), regionColours[i], shares[tag]})
	}
	d.Image = p.View.Regions(colours, func(tag int32) int { return index[tag] })
}

func (p *pictures) placeSensors(d *domain) {
	var path strings.Builder
	drawn := map[picture.Spot]bool{}
	for _, sensor := range p.Sensors {
		spots := p.View.Project(sensor.Position)
		if sensor.Chosen {
			d.Chosen = append(d.Chosen, chosenSensor{sensor.Name, position(sensor.Position), spots})
			continue
		}
		for _, spot := range spots {
			// Marks that would cover each other are drawn once.
			if near := (picture.Spot{X: spot.X / 4, Y: spot.Y / 4}); !drawn[near] {
				drawn[near] = true
				fmt.Fprintf(&path, "M%d %dh0", spot.X, spot.Y)
			}
		}
	}
	d.Candidates = path.String()
}

func position(point []float64) string {
	texts := make([]string, len(point))
	for axis, x := range point {
		texts[axis] = number.Short(x)
	}
	return "(" + strings.Join(texts, ", ") + ")"
}
