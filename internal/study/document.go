package study

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/sboed/sboed/internal/warning"
)

// document is a decoded study file that knows the line of each key. It keeps
// the first failed check, so that checks can follow one another unguarded.
type document struct {
	schema
	path  string
	keys  []key
	lines map[string]int // by dotted key; a table has the line of its first mention
	err   error

	warnings *warning.List
}

type key struct {
	parts []string
	line  int
}

func decode(path string, data []byte) (*document, error) {
	d := &document{schema: defaults(), path: path, lines: map[string]int{}, warnings: new(warning.List)}
	d.index(data)
	err := toml.NewDecoder(bytes.NewReader(data)).EnableUnmarshalerInterface().Decode(&d.schema)
	// A newer study may have keys and types that this version does not know.
	if d.Version > Version {
		d.failf("version", "is %d, but this program reads studies up to version %d; upgrade it", d.Version, Version)
	}
	for _, k := range d.keys {
		if _, problem := lookUp(k.parts); problem != nil {
			d.failAt(k.line, problem)
		}
	}
	if failed, ok := errors.AsType[*toml.DecodeError](err); ok {
		d.explain(failed, data)
	} else if err != nil {
		d.failAt(0, err)
	}
	return d, d.err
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
func (d *document) explain(failed *toml.DecodeError, data []byte) {
	line, _ := failed.Position()
	message := strings.TrimPrefix(failed.Error(), "toml: ")
	if isType := strings.Contains(message, "cannot"); isType {
		for _, k := range slices.Backward(d.keys) {
			if t, err := lookUp(k.parts); err == nil && k.line <= line {
				message = fmt.Sprintf("%s must be %s", strings.Join(k.parts, "."), describe(t))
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
	d.failAt(line, errors.New(message))
}
