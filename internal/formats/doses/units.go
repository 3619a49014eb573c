package doses

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/sboed/sboed/internal/formats/raw"
)

// Kind is what is given.
type Kind int

// The kinds of treatment.
const (
	Radiation Kind = iota
	Drug
)

// maxGray is above any single dose that is given, and below a usual one in cGy.
const maxGray = 100

// likeACourse is a dose in Gy above those that people or animals get at once.
const likeACourse = 40

// Dose is one administration as a file gives it.
type Dose struct {
	Day, Amount float64
	Unit        string // "" if the file names none
	Place       string // where the file has it, for messages
}

// unit is a multiple of a base unit.
type unit struct {
	base string
	size float64
}

var units = map[Kind]map[string]unit{
	Radiation: {"": {"Gy", 1}, "gy": {"Gy", 1}, "gray": {"Gy", 1}, "cgy": {"Gy", 0.01}, "mgy": {"Gy", 0.001}, "rad": {"Gy", 0.01}},
	Drug: {
		"": {"no unit", 1}, "g": {"mg", 1000}, "mg": {"mg", 1}, "μg": {"mg", 0.001}, "ug": {"mg", 0.001}, "mcg": {"mg", 0.001},
		"iu": {"IU", 1}, "ml": {"ml", 1},
	},
}

func (k Kind) unit(name string) (unit, error) {
	amount, per, _ := strings.Cut(strings.NewReplacer(" ", "", "^", "").Replace(strings.ToLower(norm.NFKC.String(name))), "/")
	u, known := units[k][amount]
	switch {
	case known && per == "":
		return u, nil
	case k == Radiation:
		return u, fmt.Errorf("the unit %.40q is unknown; radiation is in Gy, cGy or mGy", name)
	case known && (per == "kg" || per == "m2"):
		return unit{u.base + "/" + per, u.size}, nil
	}
	return u, fmt.Errorf("the unit %.40q is unknown; a drug is in g, mg, µg, IU or ml, which may be per kg or per m2", name)
}

// Standardize checks doses and gives them one unit, in place. Radiation is put in
// Gy. A drug keeps its unit, or is put in mg if it has several.
func (k Kind) Standardize(doses []Dose) error {
	if err := raw.CheckCount("doses", len(doses), MaxDoses); err != nil {
		return err
	}
	found := make([]unit, len(doses))
	for i, dose := range doses {
		var err error
		if found[i], err = k.unit(dose.Unit); err == nil {
			err = k.check(dose.Amount, found[i], found[0])
		}
		if err != nil {
			return fmt.Errorf("%s: %w", dose.Place, err)
		}
	}
	if k == Radiation || len(slices.Compact(slices.Clone(found))) > 1 {
		for i, u := range found {
			doses[i].Amount, doses[i].Unit = doses[i].Amount/(1/u.size), u.base // 180 cGy is then exactly 1.8
		}
	}
	return nil
}

// Doubts returns the warnings about doses that have been standardized.
func (k Kind) Doubts(doses []Dose) []string {
	i := slices.IndexFunc(doses, func(dose Dose) bool { return dose.Amount > likeACourse })
	if k != Radiation || i < 0 {
		return nil
	}
	return []string{fmt.Sprintf("%s: %g Gy is given at once, but looks like a whole course; if it is one, list its fractions", doses[i].Place, doses[i].Amount)}
}

func (k Kind) check(amount float64, u, first unit) error {
	switch {
	case math.IsNaN(amount) || math.IsInf(amount, 0):
		return errors.New("the dose is not a finite number")
	case amount < 0:
		return fmt.Errorf("the dose is %g, but cannot be negative", amount)
	case u.base != first.base:
		return fmt.Errorf("the dose has %s and the first has %s, which cannot be compared; give all in one unit", u.base, first.base)
	case k == Radiation && amount*u.size > maxGray:
		return fmt.Errorf("one dose of %g Gy is more than the limit of %d; if it is in cGy, divide it by 100", amount*u.size, maxGray)
	}
	return nil
}
