package doses

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/table"
)

var nameRoles = []role{drugRole, treatmentRole, typeRole}

// Treatment is the rows of a list that have one name.
type Treatment struct {
	Name      string    // a common drug's usual one, or else as first written; "" if the rows have none
	Spellings []string  // as written, but for case and punctuation
	Drug      *Medicine // nil unless it is a common one

	rows  []table.Row
	kinds [2]bool // whether the name, its heading or the units show each Kind
	loose bool    // whether the name is from a column that may hold anything
}

// Rows returns how many the treatment has.
func (t *Treatment) Rows() int { return len(t.rows) }

func (t *Treatment) mayBe(kind Kind) bool { return t.kinds[kind] || t.kinds == [2]bool{} }

func (l *List) group() (treatments []Treatment) {
	byIdentity, byText := map[string]int{}, map[string]int{}
	for _, row := range l.Rows {
		name := l.cell(row, nameRoles...)
		i, known := byText[name.text]
		if !known {
			if i, known = byIdentity[identity(name.text)]; !known {
				i, treatments = len(treatments), append(treatments, l.newTreatment(row, name))
			}
			byText[name.text], byIdentity[identity(name.text)] = i, i
			if t := &treatments[i]; len(t.Spellings) < 10 && !slices.ContainsFunc(t.Spellings, func(s string) bool { return table.Fold(s) == table.Fold(name.text) }) {
				t.Spellings = append(t.Spellings, name.text)
			}
		}
		treatments[i].rows = append(treatments[i].rows, row)
	}
	return treatments
}

func (l *List) newTreatment(row table.Row, name cell) Treatment {
	t := Treatment{Name: name.text, Drug: FindMedicine(name.text), loose: l.cell(row, drugRole, treatmentRole).text == ""}
	amount := l.cell(row, amountRoles...)
	_, own, _ := splitQuantity(amount.text)
	unitName := perDose.ReplaceAllString(cmp.Or(l.cell(row, doseUnitRole).text, own, amount.unit), "")
	isIn := func(kind Kind) bool {
		_, err := kind.unit(unitName)
		return unitName != "" && err == nil
	}
	switch {
	case t.Drug != nil:
		t.Name, t.kinds[Drug] = t.Drug.Name, true
	case name.text == "": // its units are checked with its doses
	case isIn(Radiation), radiationName.MatchString(strings.ToLower(name.text)) && !isIn(Drug):
		t.kinds[Radiation] = true
	case isIn(Drug), l.cell(row, drugRole).text != "", strings.HasPrefix(table.Fold(name.text), "chemo"):
		t.kinds[Drug] = true
	}
	return t
}

// Require refuses a treatment that is plainly of the other kind.
func (l *List) Require(kind Kind, t Treatment) error {
	if t.mayBe(kind) {
		return nil
	}
	return fmt.Errorf("%s: %.40q is %s", l.place(t.rows[0], -1), t.Spellings[0],
		map[Kind]string{Radiation: "a drug, so it belongs under chemotherapy", Drug: "radiation, so it belongs under radiotherapy"}[kind])
}

// Choose returns the treatments that a study's table takes. A drug's table has a
// name, and the radiation's has one only if the study picks it.
func (l *List) Choose(kind Kind, name string, treatments []Treatment) (chosen []Treatment, err error) {
	unnamed := slices.IndexFunc(treatments, func(t Treatment) bool { return t.Name == "" })
	isLoose := !slices.ContainsFunc(treatments, func(t Treatment) bool { return !t.loose || t.Drug != nil || !t.mayBe(kind) })
	if unnamed >= 0 && len(treatments) > 1 && !isLoose {
		return nil, fmt.Errorf("%s names no treatment, where other rows do", l.place(treatments[unnamed].rows[0], -1))
	}
	chosen = slices.DeleteFunc(slices.Clone(treatments), func(t Treatment) bool {
		return name != "" && identity(t.Name) != identity(name) || name == "" && !t.kinds[kind]
	})
	switch {
	case isLoose && (name == "" || len(chosen) == 0):
		if chosen = slices.Clone(treatments); len(chosen) > 1 {
			l.warnf("the rows of %.40q are all taken as one treatment; to part them, head that column drug", namesOf(chosen))
		}
	case len(chosen) > 0:
	case len(treatments) > 1:
		return nil, fmt.Errorf("its rows name the treatments %.40q, and none is %q; choose one by adding #NAME to the file's name",
			namesOf(treatments), cmp.Or(name, "radiotherapy"))
	default:
		chosen, err = slices.Clone(treatments), l.checkSole(kind, name, treatments[0])
	}
	for i, t := range chosen {
		chosen[i].Drug, err = cmp.Or(t.Drug, FindMedicine(name)), cmp.Or(l.Require(kind, t), err)
	}
	return chosen, err
}

// checkSole judges a list's only treatment, whose name is not that of the study's table.
func (l *List) checkSole(kind Kind, name string, t Treatment) error {
	isGeneric := func(name string) bool { return slices.Contains(genericNames, table.Fold(name)) }
	switch {
	case t.Drug != nil && FindMedicine(name) != nil:
		return fmt.Errorf("its rows are of %s, but the study takes them as %s; rename the table, or give it another file", t.Name, identity(name))
	case kind == Radiation:
		l.warnf("its rows of %.40q are taken as radiation, in Gy; give them a unit to confirm that", t.Name)
	case !isGeneric(name) && !isGeneric(t.Name):
		l.warnf("its rows of %.40q are taken as the drug %.40q; give both one name to confirm that", t.Name, name)
	}
	return nil
}

func namesOf(treatments []Treatment) (names []string) {
	const most = 20
	for _, t := range treatments[:min(most, len(treatments))] {
		names = append(names, t.Name)
	}
	return names
}
