package picture

import "github.com/sboed/sboed/internal/report/internal/number"

// Letter names the subject's side at an edge of a plane.
type Letter struct {
	Spot
	Text string
}

// LetterSize returns the height of letters that are legible on a small picture, in pixels.
func (v *View) LetterSize() int { return v.Width/(8+8*len(v.planes)) + 1 }

// Letters returns those at the left, right and top of each plane, if the sides are known.
func (v *View) Letters() (letters []Letter) {
	if v.sides == nil {
		return nil
	}
	inset := 2 * v.LetterSize() / 3
	for _, p := range v.planes {
		left, right, top := v.sides[p.across][0], v.sides[p.across][1], v.sides[p.up][1]
		if p.mirrored {
			left, right = right, left
		}
		if p.upended {
			top = v.sides[p.up][0]
		}
		middle := p.top + p.height/2
		letters = append(letters,
			Letter{Spot{p.left + inset, middle}, left}, Letter{Spot{p.left + p.width - inset, middle}, right}, Letter{Spot{p.left + p.width/2, p.top + inset}, top})
	}
	return letters
}

// Ruler returns a round length of up to a quarter of the first plane, in units of which the
// mesh's is a multiple, and in pixels.
func (v *View) Ruler(multiple float64) (length float64, pixels int) {
	pitch := v.pitch * multiple
	length = number.Ticks(0, 0.55*pitch*float64(v.planes[0].width), 0)[1]
	return length, int(length/pitch + 0.5)
}
