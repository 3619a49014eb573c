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
		if t.Kind() == reflect.Slice && isTable(t.Elem()) {
			t = t.Elem()
		}
		switch {
		case t.Kind() == reflect.Interface: // what lies below is another program's to check
			return t, nil
		case t.Kind() == reflect.Map:
			t = t.Elem()
		case isTable(t):
			known, types := keysOf(t)
			field := slices.Index(known, part)
			if field < 0 {
				return nil, unknownKey(parts[:i], part, known)
			}
			t = types[field]
		default:
			return nil, fmt.Errorf("%s must be %s, not a table", strings.Join(parts[:i], "."), describe(t))
		}
	}
	return t, nil
}

func isTable(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && t != reflect.TypeFor[literal]()
}

func keysOf(t reflect.Type) (keys []string, types []reflect.Type) {
	for _, field := range reflect.VisibleFields(t) {
		if !field.Anonymous {
			keys, types = append(keys, field.Tag.Get("toml")), append(types, field.Type)
		}
	}
	return keys, types
}

func unknownKey(table []string, name string, known []string) error {
	message := fmt.Sprintf("unknown key %.60q", name)
	if len(table) > 0 {
		message += fmt.Sprintf(" in [%s]", strings.Join(table, "."))
	}
	message += fmt.Sprintf("; the nearest known key is %q", nearest(name, known))
	for field := range reflect.TypeFor[schema]().Fields() {
		if !isTable(field.Type) {
			continue
		}
		if keys, _ := keysOf(field.Type); slices.Contains(keys, name) {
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
	if t == reflect.TypeFor[literal]() {
		return "a value"
	}
	switch t.Kind() {
	case reflect.String:
		return "text in quotes"
	case reflect.Float64:
		return "a number"
	case reflect.Uint64:
		return "a whole number that is not negative"
	case reflect.Slice:
		if isTable(t.Elem()) {
			return "a list of tables, each under a heading in double brackets"
		}
		return "a list in brackets, each item " + describe(t.Elem())
	case reflect.Struct, reflect.Map:
		return "a table"
	}
	return "a whole number"
}
