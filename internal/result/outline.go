package result

// Outline is where the density passes a level, through time.
type Outline struct {
	Name   string  `json:"name"`
	Level  float64 `json:"level"`  // at the MAP point
	Volume []Band  `json:"volume"` // by each draw's own level
}

// OutlineScore compares a guess at an outline with a scan's, on the voxels that the scan measured.
type OutlineScore struct {
	Name   string  `json:"name"`
	Volume float64 `json:"volume"` // the scan's
	Dice   float64 `json:"dice"`
	// Hausdorff95 is the distance within which 95% of either surface lies of the other.
	// There is none if only one of the two is empty.
	Hausdorff95 *float64 `json:"hausdorff95,omitempty"`

	// Only in a check, for the outline of the last fitted scan that drew it.
	UnchangedDice        *float64 `json:"unchanged_dice,omitempty"`
	UnchangedHausdorff95 *float64 `json:"unchanged_hausdorff95,omitempty"`
}

// Capture says how much of a later scan's innermost outline lies in two regions of one volume.
type Capture struct {
	Volume   float64 `json:"volume"`   // that the forecast expects of the outline
	Probable float64 `json:"probable"` // the share in the region that the forecast finds most probable
	Uniform  float64 `json:"uniform"`  // the share within Margin of the last fitted outline
	Margin   float64 `json:"margin"`   // negative if the region is the smaller
}

// OutlineField has each node's probability to lie in an outline, on each day.
type OutlineField struct {
	Name          string
	Probabilities [][]float64
}
