package kinds

import (
	"testing"

	check "github.com/sboed/sboed/internal/formats/formatstest"
)

func TestAKeyOfAnotherKindIsRefused(t *testing.T) {
	for _, c := range [][4]string{
		{"tumour", "[design]", "[prior]\nmean = 0\n[design]", "prior applies only to a study with a [simulator] table"},
		{"tumour", "tag = 3", "tag = 3\nmean = 0", "line 9: regions.gray.mean applies only to a study with a [simulator] table"},
		{"tumour", "[design]", "[simulater]\n[design]", `the nearest known key is "simulator"`},
		{"tumour", "radius", "radios", `the nearest known key is "radius"`},
		{"simulator", "[observation]", "[observation]\nfull_scale = 100", "observation.full_scale applies only to a tumour"},
	} {
		_, err := Load(check.Write(t, t.TempDir(), "study.toml", check.Edited(t, "../"+c[0]+"/tables/testdata/version1.toml", c[1], c[2])))
		check.Refused(t, err, c[3])
	}
}
