package nrrd

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/voxel"
)

var vectorOrNone = regexp.MustCompile(`\([^)]*\)|(?i:none)`)

// vectors reads a field such as "none (1,0,0) (0,1,0)", with nil for none.
func (h *header) vectors(field string) (vectors [][]float64, err error) {
	for _, item := range vectorOrNone.FindAllString(h.fields[field], maxAxes+1) {
		var vector []float64
		if item[0] == '(' {
			if vector, err = raw.ParseFloats([]byte(strings.ReplaceAll(item[1:len(item)-1], ",", " "))); err != nil {
				return nil, fmt.Errorf("%.60q: %w", h.fields[field], err)
			}
		}
		// An axis of time has no extent in space.
		if !slices.ContainsFunc(vector[:min(3, len(vector))], func(x float64) bool { return x != 0 && !math.IsNaN(x) }) {
			vector = nil
		}
		vectors = append(vectors, vector)
	}
	return vectors, nil
}

// number returns an axis's entry in a field such as spacings, or NaN.
func (h *header) number(field string, axis int) float64 {
	if numbers, _ := raw.ParseFloats([]byte(h.fields[field])); axis < len(numbers) {
		return numbers[axis]
	}
	return math.NaN()
}

func (h *header) entry(field string, axis int) string {
	if words := strings.Fields(h.word(field)); axis < len(words) {
		return strings.Trim(words[axis], `"`)
	}
	return ""
}

// bareAxes returns the steps and origin of a file that has no space.
func (h *header) bareAxes(dimension int) (steps [][]float64, origin []float64) {
	spatial := []string{"domain", "space"}
	if !strings.Contains(h.word("kinds"), "domain") && !strings.Contains(h.word("kinds"), "space") {
		spatial = []string{"", "???", "none"}
	}
	for axis := range dimension {
		if !slices.Contains(spatial, h.entry("kinds", axis)) || len(origin) == 3 {
			steps = append(steps, nil)
			continue
		}
		step, edge, start := make([]float64, 3), h.number("spacings", axis), h.number("axismins", axis)
		if math.IsNaN(edge) {
			edge = 1
		}
		if math.IsNaN(start) {
			start = 0
		} else if cmp.Or(h.entry("centers", axis), h.entry("centerings", axis)) != "node" {
			start += edge / 2
		}
		step[len(origin)] = edge
		steps, origin = append(steps, step), append(origin, start)
	}
	return steps, origin
}

// orient sets the affine, and returns the axis that is not in space, or -1.
func (h *header) orient(image *voxel.Image) (list int, err error) {
	steps, stepsErr := h.vectors("spacedirections")
	origins, originErr := h.vectors("spaceorigin")
	if err := cmp.Or(stepsErr, originErr); err != nil {
		return 0, err
	}
	origin := slices.Concat(origins...)
	if steps == nil {
		var mins []float64
		if steps, mins = h.bareAxes(len(image.Shape)); origin == nil {
			origin = mins
		}
	}
	isList := func(step []float64) bool { return step == nil }
	list = slices.IndexFunc(steps, isList)
	inSpace := slices.DeleteFunc(slices.Clone(steps), isList)
	if len(steps) != len(image.Shape) || len(inSpace) > 3 || len(steps) > len(inSpace)+1 || len(inSpace) == 0 {
		return 0, fmt.Errorf("it has %d axes, %d of them in space, but an image has up to three in space and one other", len(image.Shape), len(inSpace))
	}
	image.Affine = voxel.FromAxes(inSpace, origin)
	image.Unit = grid.ParseUnit(cmp.Or(h.entry("spaceunits", 0), h.entry("units", 0), h.entry("units", 1)))
	switch space := strings.TrimSuffix(strings.NewReplacer("_", "-", " ", "-").Replace(h.word("space")), "-time"); space {
	case "right-anterior-superior", "ras", "rast":
		image.Anatomy = grid.RAS
	case "left-anterior-superior", "las", "last":
		image.Anatomy = grid.RAS
		for j, x := range image.Affine[0] {
			image.Affine[0][j] = 0 - x
		}
	case "left-posterior-superior", "lps", "lpst":
		image.FromLPS()
	default:
		image.Warnings = append(image.Warnings, "its space is neither RAS, LAS nor LPS, so its coordinates are taken as they are")
	}
	return list, nil
}
