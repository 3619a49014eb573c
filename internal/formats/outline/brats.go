package outline

import (
	"fmt"
	"slices"
)

// Tissues holds the labels of the parts that a clinic draws.
type Tissues struct{ Core, Oedema, Cavity, Other []Label }

// Convention is a usual numbering of them.
type Convention struct {
	Name, Words string
	Tissues
}

// Conventions are those of the BraTS challenges. That of 2023 is 2024's without a cavity.
var Conventions = [2]Convention{
	{"BraTS 2021", "1 (necrosis) and 4 (enhancing) are the core, and 2 is oedema", Tissues{Core: numbered(1, 4), Oedema: numbered(2)}},
	{"BraTS 2024", "1 (necrosis) and 3 (enhancing) are the core, 2 is oedema, and 4 is a cavity", Tissues{Core: numbered(1, 3), Oedema: numbered(2), Cavity: numbered(4)}},
}

func numbered(numbers ...int32) (labels []Label) {
	for _, number := range numbers {
		labels = append(labels, Label{Number: number})
	}
	return labels
}

// Guess tells the convention from the labels of each visit. The two conflict in label 4.
// Necrosis lies within enhancing tumour, so a visit with 1 and 4 but no 3 speaks for
// 2021, unless the patient had surgery. Any 3 speaks for 2024.
func Guess(visits [][]Label, operated bool) (Convention, error) {
	const remedy = `give the record labels, such as "labels": {"core": [1, 3], "oedema": [2], "cavity": [4]}`
	all := slices.Concat(visits...)
	slices.SortFunc(all, compare)
	all = slices.Compact(all)
	has := func(labels []Label, number int32) bool { return slices.Contains(labels, Label{Number: number}) }
	older := slices.ContainsFunc(visits, func(labels []Label) bool { return has(labels, 1) && has(labels, 4) && !has(labels, 3) })
	switch {
	case len(all) == 1 && (has(all, 1) || has(all, 255)):
		return Convention{"a mask", fmt.Sprint(all[0], " is the whole tumour"), Tissues{Oedema: all}}, nil
	case slices.ContainsFunc(all, func(label Label) bool { return label.Name != "" || !label.In(numbered(1, 2, 3, 4)) }):
		return Convention{}, fmt.Errorf("the segmentations have the labels %v, which are not those of BraTS; %s", all, remedy)
	case !has(all, 4) || has(all, 3) && !older:
		return Conventions[1], nil
	case older && !has(all, 3) && !operated:
		return Conventions[0], nil
	}
	return Convention{}, fmt.Errorf("the segmentations have the labels %v, and do not show whether 4 is enhancing tumour, as in %s, or a cavity, as in %s; %s",
		all, Conventions[0].Name, Conventions[1].Name, remedy)
}
