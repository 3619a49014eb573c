package study

import (
	"bytes"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// indexer finds the line of each key.
type indexer struct {
	*Document
	data          []byte
	line, scanned int
	items         map[string]int // how many tables each list has had
}

// route is the way to a table or a key.
type route struct {
	parts []string
	name  string // dotted, and with the number of each table in a list
}

// index records the keys up to the first syntax error.
func (d *Document) index(data []byte) {
	var (
		parser unstable.Parser
		table  route
	)
	x := &indexer{Document: d, data: data, line: 1, items: map[string]int{}}
	for parser.Reset(data); parser.NextExpression(); {
		switch node := parser.Expression(); node.Kind {
		case unstable.KeyValue:
			x.recordValue(x.record(table, node), node.Value())
		case unstable.ArrayTable:
			table = x.nextItem(x.record(route{}, node))
		default:
			table = x.record(route{}, node)
		}
	}
}

// record notes the key of a node, and returns the route that it leads to.
func (x *indexer) record(p route, node *unstable.Node) route {
	p.parts = slices.Clone(p.parts)
	for names := node.Key(); names.Next() && len(p.parts) <= maxKeyDepth; {
		x.advance(names.Node())
		part := string(names.Node().Data)
		p.parts, p.name = append(p.parts, part), strings.TrimPrefix(p.name+"."+part, ".")
		if !x.Has(p.name) {
			x.lines[p.name] = x.line
		}
	}
	x.keys = append(x.keys, key{p.parts, x.line})
	return p
}

// recordValue notes the keys in an inline table, or in a list of them.
func (x *indexer) recordValue(p route, value *unstable.Node) {
	for children := value.Children(); len(p.parts) < maxKeyDepth && children.Next(); {
		switch child := children.Node(); child.Kind {
		case unstable.KeyValue:
			x.recordValue(x.record(p, child), child.Value())
		case unstable.InlineTable:
			x.advance(child)
			x.recordValue(x.nextItem(p), child)
		}
	}
}

func (x *indexer) nextItem(list route) route {
	item := route{list.parts, ItemName(list.name, x.items[list.name])}
	x.items[list.name]++
	x.lines[item.name] = x.line
	return item
}

func (x *indexer) advance(node *unstable.Node) {
	offset := max(x.scanned, int(node.Raw.Offset))
	x.line, x.scanned = x.line+bytes.Count(x.data[x.scanned:offset], []byte("\n")), offset
}
