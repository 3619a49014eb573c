package study

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// maxKeyDepth is the length of regions.NAME.KEY.
const maxKeyDepth = 3

// lookUp returns the type of a key, or says which known key is nearest.
func lookUp(parts []string) (reflect.Type, error) {
	t := reflect.TypeFor[schema]()
	for i, part := range parts {
		switch t.Kind() {
		case reflect.Map:
			t = t.Elem()
		case reflect.Struct:
			known := keysOf(t)
			field := slices.Index(known, part)
			if field < 0 {
				return nil, unknownKey(parts[:i], part, known)
			}
			t = t.Field(field).Type
		default:
			return nil, fmt.Errorf("%s must be %s, not a table", strings.Join(parts[:i], "."), describe(t))
		}
	}
	return t, nil
}

func keysOf(t reflect.Type) (keys []string) {
	for field := range t.Fields() {
		keys = append(keys, field.Tag.Get("toml"))
	}
	return keys
}

func unknownKey(table []string, name string, known []string) error {
	message := fmt.Sprintf("unknown key %.60q", name)
	if len(table) > 0 {
		message += fmt.Sprintf(" in [%s]", strings.Join(table, "."))
	}
	message += fmt.Sprintf("; the nearest known key is %q", nearest(name, known))
	for field := range reflect.TypeFor[schema]().Fields() {
		if field.Type.Kind() == reflect.Struct && slices.Contains(keysOf(field.Type), name) {
			return fmt.Errorf("%s, and %q belongs in [%s]", message, name, field.Tag.Get("toml"))
		}
	}
	return errors.New(message)
}

func nearest(word string, known []string) string {
	word = strings.ToLower(word[:min(len(word), 100)])
	return slices.MinFunc(known, func(a, b string) int {
		return levenshtein.ComputeDistance(word, a) - levenshtein.ComputeDistance(word, b)
	})
}

func describe(t reflect.Type) string {
	switch t.Kind() {
	case reflect.String:
		return "text in quotes"
	case reflect.Float64:
		return "a number"
	case reflect.Uint64:
		return "a whole number that is not negative"
	case reflect.Slice:
		return "a list in brackets, each item " + describe(t.Elem())
	case reflect.Struct, reflect.Map:
		return "a table"
	}
	return "a whole number"
}
