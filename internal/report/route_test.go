package report_test

import (
	"bytes"
	"testing"

	"github.com/sboed/sboed/internal/result"
)

func TestARouteIsDrawnAndListed(t *testing.T) {
	plan := newPlan(4, 3, 1)
	plan.Route = [][]string{{"<west>"}, {"north"}, {"north"}}
	for i := range plan.Designs {
		plan.Designs[i].Route, plan.Designs[i].Bounds = plan.Route, &result.Bounds{Lower: result.Mean{Value: 1.25}, Upper: result.Mean{Value: 1.5}}
	}
	write := planWriter(plan, &result.Fields{Route: &result.Route{Places: [][]float64{{0, 0}, {1, 1}, {2, 0}}, Start: []int{2}, Stops: [][]int{{0}, {1}, {1}}}})
	wantPhrases(t, write, "x from 0 to 2, y from 0 to 1", "<west> (read)", "2, 3", "1.25 to 1.50")
	for _, path := range []string{`class="made" d="M420 220L20 220"`, `class="coming" d="M20 220L220 20M220 20L220 20"`} {
		if !bytes.Contains(render(t, write), []byte(path)) {
			t.Errorf("the page lacks %s", path)
		}
	}
}
