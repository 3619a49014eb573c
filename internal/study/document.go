package study

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/warning"
)

// Document is a study file that knows the line of each key. It keeps
// the first failed check, so that checks can follow one another unguarded.
type Document struct {
	path  string
	keys  []key
	lines map[string]int // by dotted key; a table has the line of its first mention
	Err   error
	own   shape // the keys that this study may have

	warnings *warning.List
}

type key struct {
	parts []string
	line  int
}

func newDocument(path string, data []byte) *Document {
	d := &Document{path: path, lines: map[string]int{}, warnings: new(warning.List)}
	d.index(data)
	return d
}

// decode fills the common keys and those of one reader, and refuses all others.
func (d *Document) decode(data []byte, common *Common, reader Reader, all []Reader) {
	schemas := append([]any{common}, reader.Schemas()...)
	failures := each.Map(schemas, func(schema any) error {
		return toml.NewDecoder(bytes.NewReader(data)).EnableUnmarshalerInterface().Decode(schema)
	})
	// A newer study may have keys and types that this version does not know.
	if common.Version > Version {
		d.Failf("version", "is %d, but this program reads studies up to version %d; upgrade it", common.Version, Version)
	}
	d.own = shapeOf(schemas)
	for _, k := range d.keys {
		d.FailAt(k.line, d.checkKey(k.parts, all))
	}
	for _, err := range failures {
		if failed, ok := errors.AsType[*toml.DecodeError](err); ok {
			d.explain(failed, data)
		} else {
			d.FailAt(0, err)
		}
	}
}

// typingSlips are the usual reasons for a line that is not TOML.
var typingSlips = []struct {
	pattern *regexp.Regexp
	remedy  string
}{
	{regexp.MustCompile(`=\s*-?\d+,\d`), "write decimals with a point, not a comma"},
	{regexp.MustCompile(`=\s*-?\.\d|\d\.(\s|$)`), "write a digit on each side of a decimal point"},
	{regexp.MustCompile(`[“”‘’−\x{a0}]`), "use plain quotes, spaces and minus signs, not typeset ones"},
	{regexp.MustCompile(`".*\\`), "write paths with forward slashes"},
}

// explain puts a decoding error in the study's terms.
func (d *Document) explain(failed *toml.DecodeError, data []byte) {
	line, _ := failed.Position()
	message := strings.TrimPrefix(failed.Error(), "toml: ")
	if isType := strings.Contains(message, "cannot"); isType {
		for _, k := range slices.Backward(d.keys) {
			if t, depth := d.own.find(k.parts); depth == len(k.parts) && k.line <= line {
				message = fmt.Sprintf("%s must be %s", strings.Join(k.parts, "."), describe(t[0]))
				break
			}
		}
	} else if lines := bytes.Split(data, []byte("\n")); line >= 1 && line <= len(lines) {
		message = fmt.Sprintf("%.60q is not valid TOML: %s", lines[line-1], message)
		for _, slip := range typingSlips {
			if slip.pattern.Match(lines[line-1]) {
				message += "; " + slip.remedy
			}
		}
	}
	d.FailAt(line, errors.New(message))
}
