package tables

import (
	"cmp"
	"math"
	"strings"

	"github.com/sboed/sboed/internal/study"
)

// measures gives the units of area and volume in powers of a millimetre, by dimension.
var measures = map[int]map[string]float64{2: {"mm2": 1, "cm2": 100}, 3: {"mm3": 1, "cm3": 1000, "cc": 1000, "ml": 1000}}

// checkProgression puts a limit into the mesh's unit, and refuses one that no tumour on it can pass.
func (l loader) checkProgression() {
	const name = "progression.limit"
	p, domain := l.study.Progression, l.study.Domain
	if p == nil {
		return
	}
	if p.Quantity = cmp.Or(p.Quantity, study.Volume); !l.Has(name) {
		return
	}
	dim, length := domain.Mesh.Dim, domain.Space.Unit
	if p.Unit != "" {
		factor := measures[dim][strings.NewReplacer("²", "2", "³", "3", "^", "").Replace(strings.ToLower(p.Unit))]
		switch {
		case factor == 0 && dim == 2:
			l.Failf(name, "is in %.20q, but a slice has areas: give mm2 or cm2", p.Unit)
		case factor == 0:
			l.Failf(name, "is in %.20q, but must be in ml, cm3 or mm3", p.Unit)
		case length == "":
			l.Failf(name, "is in %s, but the mesh's file names no unit of length: give a bare number, in the mesh's own unit", p.Unit)
		}
		p.Limit, p.Unit = p.Limit*factor/math.Pow(length.Millimetres(), float64(dim)), ""
	}
	if !(p.Limit > 0) {
		l.Failf(name, "is %g, but a tumour's %s is never negative, so the limit must be above 0", p.Limit, p.Quantity)
	} else if whole := domain.Mesh.Measure(); p.Limit >= whole {
		l.Failf(name, "comes to %.4g, but the whole mesh measures %.4g, so no tumour can pass it; check its unit, and margin under [mesh]", p.Limit, whole)
	}
}
