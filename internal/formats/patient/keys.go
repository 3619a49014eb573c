package patient

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/doses"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/table"
)

var (
	// harmless matches the folded keys that say who the patient is, or name an image that the model has no use for.
	harmless = regexp.MustCompile(`^((patient|subject|case|study)?(id|name)?|age|sex|gender|notes?|comments?|description|version|` +
		`(t1|t2|flair|dwi|dce)(w|c|ce|gd|pre|post|flair)?)$`)
	// weighty matches those that may hold a treatment or a part of the tumour.
	weighty = regexp.MustCompile(`therap|treatment|dose|drug|medication|radiation|chemo|fraction|surger|resect|cavity|^roi|enhanc|visit`)
)

// judgeUnknown refuses a key that may change what the record means, and warns of any other.
func (d *decoder) judgeUnknown(m member, known []string, place string) error {
	const most = 10
	folded := table.Fold(m.key)
	if harmless.MatchString(folded) {
		return nil
	}
	// Words and numbers only describe. Lists, objects and files hold what the model would need.
	holdsData := m.value[0] == '[' || m.value[0] == '{' || imageName.Match(m.value)
	if holdsData && weighty.MatchString(folded) {
		return fmt.Errorf("%s has the key %.40q, which is not read but may change the tumour or its treatment; remove it, or use one of %s",
			cmp.Or(place, "the record"), m.key, strings.Join(known, ", "))
	}
	list, _, _ := strings.Cut(place, "[")
	warning := fmt.Sprintf("the key %.40q of %s is ignored", m.key, cmp.Or(list, "the record"))
	if !slices.Contains(d.warnings, warning) && len(d.warnings) < most {
		d.warnings = append(d.warnings, warning)
	}
	return nil
}

var imageName = regexp.MustCompile(`(?i)\.(nii|gz|nrrd|nhdr|mha|mhd|mg[hz]|hdr|img|mat|npy|csv)(#[^"]*)?"$`)

// checkLength refuses a list before its items are read.
func checkLength(key string, n int) error {
	if key == "visits" {
		return raw.CheckCount("visits", n, raw.MaxVisits)
	}
	return raw.CheckCount("items of "+key, n, doses.MaxDoses)
}
