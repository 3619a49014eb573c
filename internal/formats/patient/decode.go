package patient

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"strings"

	"github.com/sboed/sboed/internal/formats/table"
)

var (
	// textOrNaN matches text in quotes, and what Python and MATLAB write for a number that JSON lacks.
	textOrNaN = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|-?\b(?:NaN|Infinity|Inf)\b`)
	// absent matches the ways in which programs write an empty field.
	absent = regexp.MustCompile(`^(null|\[\s*\]|\{\s*\}|"\s*"|"(?i:_?nan_?|na|none|null)")$`)
)

// member is a key of an object, with its value.
type member struct {
	key   string
	value json.RawMessage
}

// decoder fills in a struct, whose fields are the only list of a record's keys. It
// matches keys as a table's headings are, by the tag json or any word of the tag also.
type decoder struct{ warnings []string }

func (d *decoder) decode(data []byte, into *layout) error {
	data = textOrNaN.ReplaceAllFunc(data, func(match []byte) []byte {
		if match[0] == '"' {
			return match
		}
		return []byte("null")
	})
	var whole json.RawMessage
	err := json.Unmarshal(data, &whole)
	if wrong, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("line %d is not valid JSON: %w", 1+bytes.Count(data[:min(int(wrong.Offset), len(data))], []byte("\n")), err)
	} else if err != nil {
		return err
	}
	return d.value(whole, reflect.ValueOf(into).Elem(), "")
}

// value takes a bare value for a list of one, as MATLAB writes it, and the reverse, as R does.
func (d *decoder) value(data json.RawMessage, into reflect.Value, place string) error {
	if absent.Match(data) {
		return nil
	}
	items := []json.RawMessage{data}
	if data[0] == '[' {
		items = nil
		_ = json.Unmarshal(data, &items) // the whole is valid
	}
	_, readsItself := into.Addr().Interface().(json.Unmarshaler)
	switch kind := into.Kind(); {
	case readsItself:
	case kind == reflect.Pointer:
		into.Set(reflect.New(into.Type().Elem()))
		return d.value(data, into.Elem(), place)
	case kind == reflect.Slice:
		return d.list(items, into, place)
	case data[0] == '[' && len(items) == 1 && items[0][0] != '[':
		return d.value(items[0], into, place)
	case kind == reflect.Struct && data[0] == '{':
		return d.object(membersOf(data), into, place)
	}
	err := json.Unmarshal(data, into.Addr().Interface())
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		wanted := map[reflect.Kind]string{reflect.String: "text in quotes", reflect.Float64: "a number", reflect.Slice: "a list"}
		return fmt.Errorf("%s must be %s", cmp.Or(place, "a record"), cmp.Or(wanted[wrong.Type.Kind()], "an object in braces"))
	} else if err != nil {
		return fmt.Errorf("%s: %w", place, err)
	}
	return nil
}

func (d *decoder) list(items []json.RawMessage, into reflect.Value, place string) error {
	if err := checkLength(place, len(items)); err != nil {
		return err
	}
	into.Set(reflect.MakeSlice(into.Type(), len(items), len(items)))
	for i, item := range items {
		if err := d.value(item, into.Index(i), fmt.Sprintf("%s[%d]", place, i+1)); err != nil {
			return err
		}
	}
	return nil
}

// membersOf lists those of a valid object that are not empty, in order and with any repeats.
func membersOf(object json.RawMessage) (members []member) {
	decoder := json.NewDecoder(bytes.NewReader(object))
	for _, _ = decoder.Token(); decoder.More(); {
		key, _ := decoder.Token()
		m := member{key: strings.TrimSpace(fmt.Sprint(key))}
		if decoder.Decode(&m.value) != nil {
			break
		}
		if !absent.Match(m.value) {
			members = append(members, m)
		}
	}
	return members
}

func (d *decoder) object(members []member, into reflect.Value, place string) error {
	var keys []string
	var fields []reflect.StructField
	for _, field := range reflect.VisibleFields(into.Type()) {
		for key := range strings.FieldsSeq(field.Tag.Get("json") + " " + field.Tag.Get("also")) {
			keys, fields = append(keys, key), append(fields, field)
		}
	}
	names, given := table.NewNames(keys...), map[string]string{}
	for _, m := range members {
		i, unit := names.Find(m.key)
		if i < 0 || unit != "" {
			if err := d.judgeUnknown(m, keys, place); err != nil {
				return err
			}
			continue
		}
		name := fields[i].Tag.Get("json")
		if earlier := given[name]; earlier != "" {
			return fmt.Errorf("%s has %s twice, as %.40q and %.40q; keep one", cmp.Or(place, "the record"), name, earlier, m.key)
		}
		given[name] = m.key
		if err := d.value(m.value, into.FieldByIndex(fields[i].Index), strings.TrimPrefix(place+"."+name, ".")); err != nil {
			return err
		}
	}
	return nil
}
