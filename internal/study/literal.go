package study

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// literal is the value of a key that takes several types, such as a day or a date.
type literal struct {
	kind  unstable.Kind
	text  string
	items []literal // of a list
	below int       // lines under its key
}

// UnmarshalTOML keeps the value as written. The key's own check says what is wrong with it.
func (l *literal) UnmarshalTOML(data []byte) error {
	var (
		parser         unstable.Parser
		below, scanned int
		keep           func(*unstable.Node) literal
	)
	data = slices.Concat([]byte("value = "), data)
	keep = func(node *unstable.Node) literal {
		offset := max(scanned, int(node.Raw.Offset))
		below, scanned = below+bytes.Count(data[scanned:offset], []byte("\n")), offset
		kept := literal{kind: node.Kind, text: string(node.Data), below: below}
		for items := node.Children(); node.Kind == unstable.Array && items.Next(); {
			kept.items = append(kept.items, keep(items.Node()))
		}
		return kept
	}
	if parser.Reset(data); parser.NextExpression() {
		*l = keep(parser.Expression().Value())
	}
	return nil
}

func (l literal) isText() bool { return l.kind == unstable.String }
func (l literal) isList() bool { return l.kind == unstable.Array }

func (l literal) number() (float64, bool) {
	x, err := strconv.ParseFloat(strings.ReplaceAll(l.text, "_", ""), 64)
	return x, err == nil && (l.kind == unstable.Integer || l.kind == unstable.Float)
}

// numbers reads a list of numbers, or a single one. It is nil for anything else.
func (l literal) numbers() (values []float64) {
	items := l.items
	if !l.isList() {
		items = []literal{l}
	}
	for _, item := range items {
		x, ok := item.number()
		if values = append(values, x); !ok {
			return nil
		}
	}
	return values
}
