package table

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Names matches what a table says to the names that its reader knows. It is the
// one rule for headings, for the names of rows, and for the keys of a record.
type Names struct {
	names         []string
	exact, folded map[string][]int
	bare          map[string][]int // of the names that end in a unit, without it
}

// NewNames prepares names to be found by their positions.
func NewNames(names ...string) Names {
	n := Names{names, map[string][]int{}, map[string][]int{}, map[string][]int{}}
	for i, name := range names {
		n.exact[name] = append(n.exact[name], i)
		n.folded[Fold(name)] = append(n.folded[Fold(name)], i)
		if bare, unit := cutBrackets(name); unit != "" {
			n.bare[Fold(bare)] = append(n.bare[Fold(bare)], i)
		}
	}
	return n
}

// Find returns the position of the name that is written, or -1, and any unit that
// follows it, as in "Dose (cGy)", "dose_cGy" or "dose in cGy". Case, spaces and
// punctuation count only where they alone tell two names apart.
func (n Names) Find(written string) (position int, unit string) {
	for _, reading := range readings(written) {
		found := n.exact[reading.name]
		if found == nil {
			found = n.folded[Fold(reading.name)]
		}
		if found == nil && reading.unit == "" {
			found = n.bare[Fold(written)]
		}
		if len(found) == 1 {
			return found[0], reading.unit
		} else if found != nil {
			break
		}
	}
	return -1, ""
}

func (n Names) has(written string) bool {
	position, _ := n.Find(written)
	return position >= 0
}

// Fold returns what two spellings of a name share: "Log rate", "log_rate" and
// "log.Rate" give lograte. Marks between digits and a last sign stay, as in 1.5 and CD4-.
func Fold(name string) string {
	runes := []rune(strings.ToLower(norm.NFKC.String(name)))
	runes = slices.DeleteFunc(runes, func(r rune) bool { return unicode.In(r, unicode.Cf) || r == 0 })
	var folded []rune
	for i, r := range runes {
		isLast := i == len(runes)-1
		switch {
		case !unicode.IsSpace(r) && !strings.ContainsRune("_-.#:", r), r == '-' && isLast:
			folded = append(folded, r)
		case !isLast && unicode.IsDigit(runes[i+1]) && (i == 0 && r == '-' || i > 0 && unicode.IsDigit(runes[i-1])):
			folded = append(folded, '.')
		}
	}
	return string(folded)
}
