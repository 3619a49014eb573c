package doses

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/sboed/sboed/internal/formats/table"
)

// Medicine is a drug in common use against tumours of the brain or the breast.
type Medicine struct {
	Name     string
	HalfLife float64 // in the blood, in hours: a round figure within the range that is reported
	aliases  string
	daily    bool // whether it is a tablet that is taken day after day
}

// Temozolomide is the drug whose decay stands in for that of an unknown one.
var Temozolomide = &medicines[0]

var medicines = []Medicine{
	{"temozolomide", 1.8, "tmz temodar temodal temozolomid", true},
	{"lomustine", 30, "ccnu gleostine ceenu", false}, // of its active products
	{"carmustine", 0.5, "bcnu bicnu", false},
	{"procarbazine", 0.2, "matulane natulan", true},
	{"vincristine", 85, "vcr oncovin", false},
	{"bevacizumab", 480, "bev avastin", false},
	{"irinotecan", 9, "camptosar", false},
	{"etoposide", 7, "vepesid", false},
	{"carboplatin", 4, "carbo cbdca paraplatin", false},
	{"cisplatin", 0.5, "cddp platinol", false},
	{"paclitaxel", 20, "ptx taxol", false},
	{"docetaxel", 11, "taxotere", false},
	{"doxorubicin", 30, "dox adriamycin", false},
	{"epirubicin", 33, "ellence", false},
	{"cyclophosphamide", 7, "cytoxan endoxan", false},
	{"fluorouracil", 0.25, "5fu 5fluorouracil", false},
	{"capecitabine", 0.75, "xeloda", true},
	{"gemcitabine", 1, "gemzar", false},
	{"trastuzumab", 670, "herceptin", false},
	{"pertuzumab", 430, "perjeta", false},
	{"pembrolizumab", 530, "keytruda", false},
}

// DecayRate returns ln 2 over the half-life, per day.
func (m *Medicine) DecayRate() float64 { return 24 * math.Ln2 / m.HalfLife }

var (
	word = regexp.MustCompile(`5[- ]?f\pL+|\pL+`)
	// fillers may stand beside a drug's name. Any other word may make it another drug, as "liposomal" does.
	fillers       = strings.Fields("oral po iv tab tabs tablet tablets cap caps capsule capsules infusion injection hcl hydrochloride sulfate concurrent concomitant adjuvant")
	radiationName = regexp.MustCompile(`(^|[^a-z])(radiotherapy|radiation|irradiation|radiosurgery|(x|eb|im|sb|wb|s)?rt|vmat|srs|protons?|photons?|boost)([^a-z]|$)`)
	genericNames  = strings.Fields("drug drugs chemo chemotherapy medication treatment")
)

// FindMedicine returns the drug that a name such as "TMZ 140 mg" or "Temodar" means, or nil.
func FindMedicine(name string) (found *Medicine) {
	for _, w := range word.FindAllString(strings.ToLower(norm.NFKC.String(strings.ReplaceAll(name, "\x00", ""))), -1) {
		w = table.Fold(w)
		i := slices.IndexFunc(medicines, func(m Medicine) bool { return m.Name == w || slices.Contains(strings.Fields(m.aliases), w) })
		switch {
		case i >= 0 && (found == nil || found == &medicines[i]):
			found = &medicines[i]
		case !slices.Contains(fillers, w) && !table.IsUnit(w):
			return nil
		}
	}
	return found
}

// identity returns what all names of one treatment share.
func identity(name string) string {
	if m := FindMedicine(name); m != nil {
		return m.Name
	}
	return table.Fold(name)
}
