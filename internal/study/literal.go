package study

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// Literal is the value of a key that takes several types, such as a day or a date.
type Literal struct {
	kind  unstable.Kind
	Text  string
	Items []Literal // of a list
	Below int       // lines under its key
}

// UnmarshalTOML keeps the value as written. The key's own check says what is wrong with it.
func (l *Literal) UnmarshalTOML(data []byte) error {
	var (
		parser         unstable.Parser
		below, scanned int
		keep           func(*unstable.Node) Literal
	)
	data = slices.Concat([]byte("value = "), data)
	keep = func(node *unstable.Node) Literal {
		offset := max(scanned, int(node.Raw.Offset))
		below, scanned = below+bytes.Count(data[scanned:offset], []byte("\n")), offset
		kept := Literal{kind: node.Kind, Text: string(node.Data), Below: below}
		for items := node.Children(); node.Kind == unstable.Array && items.Next(); {
			kept.Items = append(kept.Items, keep(items.Node()))
		}
		return kept
	}
	if parser.Reset(data); parser.NextExpression() {
		*l = keep(parser.Expression().Value())
	}
	return nil
}

// IsText reports whether it is in quotes.
func (l Literal) IsText() bool { return l.kind == unstable.String }

// IsList reports whether it is in brackets.
func (l Literal) IsList() bool { return l.kind == unstable.Array }

// Number reads a single one.
func (l Literal) Number() (float64, bool) {
	x, err := strconv.ParseFloat(strings.ReplaceAll(l.Text, "_", ""), 64)
	return x, err == nil && (l.kind == unstable.Integer || l.kind == unstable.Float)
}

// Numbers reads a list of numbers, or a single one. It is nil for anything else.
func (l Literal) Numbers() (values []float64) {
	items := l.Items
	if !l.IsList() {
		items = []Literal{l}
	}
	for _, item := range items {
		x, ok := item.Number()
		if values = append(values, x); !ok {
			return nil
		}
	}
	return values
}
