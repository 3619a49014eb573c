package picture_test

import (
	"image/color"
	"math"
	"testing"

	"github.com/sboed/sboed/internal/report/internal/picture"
	"github.com/sboed/sboed/numerics/mesh"
)

func nodal(m *mesh.Mesh, value func(x []float64) float64) []float64 {
	field := make([]float64, m.NumNodes())
	for node := range field {
		field[node] = value(m.Point(node))
	}
	return field
}

// read returns the value that a picture's colour stands for at a spot.
func read(m picture.Image, s picture.Scale, at picture.Spot) float64 {
	colours := color.Palette(s.Ramp())
	return s.Low + (s.High-s.Low)*(float64(colours.Index(m.At(at.X, at.Y)))+0.5)/float64(len(colours))
}

func TestAFlatMeshKeepsItsShapeAndValues(t *testing.T) {
	m := mesh.Box([]float64{3, 2}, []int{5, 4})
	field := nodal(m, func(x []float64) float64 { return x[0] + 2*x[1] })
	view, scale := picture.NewView(m, nil, nil), picture.NewScale(picture.Sea, field)
	if ratio := float64(view.Width) / float64(view.Height); math.Abs(ratio-1.5) > 0.01 {
		t.Errorf("the aspect ratio is %v", ratio)
	}
	image := view.Field(field, scale, 1)
	if topLeft := read(image, scale, picture.Spot{}); math.Abs(topLeft-4) > 0.06 {
		t.Errorf("the top left corner shows %v, not the 4 of (0, 2)", topLeft)
	}
	if got := read(image, scale, view.Project([]float64{2.5, 0.25})[0]); math.Abs(got-3) > 0.06 {
		t.Errorf("(2.5, 0.25) shows %v, not 3", got)
	}
}

func TestASolidMeshIsCutThroughThePeak(t *testing.T) {
	m := mesh.Box([]float64{4, 3, 2}, []int{8, 6, 4})
	distance := func(x []float64) float64 { return math.Hypot(math.Hypot(x[0]-3, x[1]-1), x[2]-0.5) }
	view := picture.NewView(m, nodal(m, func(x []float64) float64 { return math.Exp(-4 * distance(x) * distance(x)) }), nil)
	if distance(view.Through) > 0.5 {
		t.Fatalf("the cut is through %v", view.Through)
	}
	linear := func(x []float64) float64 { return x[0] + 2*x[1] + 4*x[2] }
	field := nodal(m, linear)
	scale := picture.NewScale(picture.Dusk, field)
	image := view.Field(field, scale, 1)
	for plane, normal := range []int{2, 1, 0} {
		point := []float64{0.5, 2.5, 1.75}
		point[normal] = view.Through[normal]
		if got := read(image, scale, view.Project(point)[plane]); math.Abs(got-linear(point)) > 0.15 {
			t.Errorf("plane %d shows %v at %v, not %v", plane, got, point, linear(point))
		}
	}
}

func TestWhatIsOutsideOrUnknownIsClear(t *testing.T) {
	m := &mesh.Mesh{Dim: 2, Points: []float64{0, 0, 1, 0, 0, 1}, Cells: []int32{0, 1, 2}, Tags: []int32{1}}
	view, scale := picture.NewView(m, nil, nil), picture.NewScale(picture.Ember, []float64{7, math.NaN()})
	opaque := func(field []float64, point ...float64) bool {
		at := view.Project(point)[0]
		_, _, _, alpha := view.Field(field, scale, 1).At(at.X, at.Y).RGBA()
		return alpha > 0
	}
	if constant := []float64{7, 7, 7}; !opaque(constant, 0.2, 0.2) || opaque(constant, 0.8, 0.8) || opaque([]float64{7, 7, math.NaN()}, 0.2, 0.2) {
		t.Error("the wrong pixels are painted")
	}
	if !(scale.Low < 7 && 7 < scale.High) || len(scale.Marks()) < 2 {
		t.Errorf("a constant's scale runs from %v to %v, with marks %v", scale.Low, scale.High, scale.Marks())
	}
}

func TestRampsChangeEvenlyInLightness(t *testing.T) {
	lightness := func(c color.Color) float64 {
		linear := func(channel uint32) float64 { return math.Pow((float64(channel)/0xffff+0.055)/1.055, 2.4) }
		r, g, b, _ := c.RGBA()
		return 116*math.Cbrt(0.2126*linear(r)+0.7152*linear(g)+0.0722*linear(b)) - 16
	}
	for name, ramp := range map[string]picture.Ramp{"ember": picture.Ember, "sea": picture.Sea, "dusk": picture.Dusk} {
		colours := ramp()
		first, last := lightness(colours[0]), lightness(colours[len(colours)-1])
		for i, c := range colours {
			if want := first + (last-first)*float64(i)/float64(len(colours)-1); math.Abs(lightness(c)-want) > 1 {
				t.Errorf("%s %d: the lightness is %.1f, not %.1f", name, i, lightness(c), want)
			}
		}
	}
}

func TestTheSubjectsRightIsOnTheLeftInEitherFrame(t *testing.T) {
	m := mesh.Box([]float64{3, 2}, []int{6, 4})
	// Both fields are high at the subject's right and front.
	for frame, c := range map[string]struct {
		sides [][2]string
		field []float64
	}{
		"RAS": {[][2]string{{"L", "R"}, {"P", "A"}}, nodal(m, func(x []float64) float64 { return min(x[0]-2, x[1]-1) })},
		"LPS": {[][2]string{{"R", "L"}, {"A", "P"}}, nodal(m, func(x []float64) float64 { return min(1-x[0], 1-x[1]) })},
	} {
		view := picture.NewView(m, nil, c.sides)
		image := view.Overlay(view.Shade(nil), []picture.Contour{{Field: c.field, Colour: color.RGBA{R: 255, A: 255}}}, nil)
		tinted := func(x, y int) bool { r, g, _, _ := image.At(x, y).RGBA(); return r > g }
		if !tinted(5, 5) || tinted(view.Width-5, 5) || tinted(5, view.Height-5) {
			t.Errorf("%s: the right front is not at the top left alone", frame)
		}
		if l := view.Letters(); l[0].Text+l[1].Text+l[2].Text != "RLA" || l[0].X > l[1].X {
			t.Errorf("%s: the letters are %v", frame, l)
		}
	}
}
