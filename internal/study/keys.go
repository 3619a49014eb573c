package study

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/sboed/sboed/internal/each"
)

// maxKeyDepth is the length of regions.NAME.KEY.
const maxKeyDepth = 3

// Ignored is the type of another kind's key that a reader lets pass, whatever it holds.
type Ignored any

// shape holds the types that several schemas give to one table or key.
type shape []reflect.Type

func shapeOf(schemas []any) shape {
	return each.Map(schemas, func(schema any) reflect.Type { return reflect.TypeOf(schema).Elem() })
}

// fields returns the keys of a table, in the order of its schemas.
func (s shape) fields() (fields []reflect.StructField) {
	for _, t := range s {
		if t.Kind() == reflect.Slice {
			t = t.Elem()
		}
		if isTable(t) {
			fields = append(fields, slices.DeleteFunc(reflect.VisibleFields(t), func(f reflect.StructField) bool { return f.Anonymous })...)
		}
	}
	return fields
}

func keyOf(field reflect.StructField) string { return field.Tag.Get("toml") }

func (s shape) child(name string) (child shape) {
	for _, t := range s {
		if t.Kind() == reflect.Map {
			child = append(child, t.Elem())
		}
	}
	for _, field := range s.fields() {
		if keyOf(field) == name {
			child = append(child, field.Type)
		}
	}
	return child
}

// find follows a key as far as it is known, and returns how many of its parts are.
func (s shape) find(parts []string) (found shape, depth int) {
	for ; depth < len(parts); depth++ {
		child := s.child(parts[depth])
		if child == nil {
			break
		}
		s = child
	}
	return s, depth
}

// checkKey refuses a key that is another kind's, or nobody's.
func (d *Document) checkKey(parts []string, readers []Reader) error {
	table, depth := d.own.find(parts)
	// What lies below an interface is another program's to check.
	if depth == len(parts) || table[0].Kind() == reflect.Interface {
		return nil
	}
	name, known := parts[:depth+1], slices.Clone(d.own)
	if table.fields() == nil {
		return fmt.Errorf("%s must be %s, not a table", strings.Join(parts[:depth], "."), describe(table[0]))
	}
	for _, reader := range readers {
		other := shapeOf(reader.Schemas())
		if _, found := other.find(name); found == len(name) {
			return fmt.Errorf("%s applies only to %s", strings.Join(name, "."), reader.Subject())
		}
		known = append(known, other...)
	}
	return unknownKey(known, parts[:depth], parts[depth])
}

func unknownKey(known shape, parents []string, name string) error {
	message := fmt.Sprintf("unknown key %.60q", name)
	if len(parents) > 0 {
		message += fmt.Sprintf(" in [%s]", strings.Join(parents, "."))
	}
	table, _ := known.find(parents)
	message += fmt.Sprintf("; the nearest known key is %q", Nearest(name, each.Map(table.fields(), keyOf)))
	for _, field := range known.fields() {
		if isTable(field.Type) && (shape{field.Type}).child(name) != nil {
			return fmt.Errorf("%s, and %q belongs in [%s]", message, name, keyOf(field))
		}
	}
	return errors.New(message)
}

func isTable(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && t != reflect.TypeFor[Literal]()
}

// Nearest returns the known word that is fewest edits away.
func Nearest(word string, known []string) string {
	word = strings.ToLower(word[:min(len(word), 100)])
	return slices.MinFunc(known, func(a, b string) int {
		return levenshtein.ComputeDistance(word, a) - levenshtein.ComputeDistance(word, b)
	})
}

func describe(t reflect.Type) string {
	if t == reflect.TypeFor[Literal]() {
		return "a value"
	}
	switch t.Kind() {
	case reflect.String:
		return "text in quotes"
	case reflect.Bool:
		return "true or false"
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
