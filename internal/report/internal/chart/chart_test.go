package chart_test

import (
	"encoding/xml"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sboed/sboed/internal/report/internal/chart"
)

func draw(t *testing.T, c *chart.Chart) string {
	t.Helper()
	svg, err := c.SVG()
	if err != nil {
		t.Fatal(err)
	}
	return string(svg)
}

func TestAnyValuesCanBeDrawn(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	values := []float64{0, 1, 1 + 1e-15, -3, 1e-30, 1e30, 5e-324, math.NaN(), math.Inf(1)}
	value := func() float64 { return values[random.IntN(len(values))] }
	for range 150 {
		s := chart.Series{Style: chart.Joined}
		for range random.IntN(4) {
			s.Points = append(s.Points, chart.Point{X: value(), Y: value(), YError: value()})
		}
		c := &chart.Chart{X: chart.Axis{Label: "x"}, Y: chart.Axis{Label: "y", Log: random.IntN(2) == 0}, Series: []chart.Series{s}}
		if svg := draw(t, c); strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
			t.Fatalf("%+v gave\n%s", c, svg)
		}
	}
}

func TestNamesStayText(t *testing.T) {
	const name = `"><a>&灰白質`
	var svg struct {
		Alt   string   `xml:"aria-label,attr"`
		Texts []string `xml:"g>text"`
	}
	text := draw(t, &chart.Chart{Alt: name, Y: chart.Axis{Rows: []string{name, strings.Repeat("é", 99)}}})
	if err := xml.Unmarshal([]byte(text), &svg); err != nil {
		t.Fatal(err)
	}
	if svg.Alt != name || !slices.Contains(svg.Texts, name) || !slices.Contains(svg.Texts, strings.Repeat("é", 19)+"…") {
		t.Errorf("got %+v", svg)
	}
	if strings.Contains(text, "font-family") {
		t.Error("the chart names a font that a reader may lack")
	}
}
