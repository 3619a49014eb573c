package hdf5

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/raw"
)

const maxName = 4096

type member struct {
	name    string
	address int
	link    string // its kind, unless it leads straight to the address
}

func (f *File) members(group *object) ([]member, error) {
	if table := group.messages[symbolTableMessage]; table != nil {
		return f.symbols(newCursor(table))
	}
	if group.messages[linkInfoMessage] == nil {
		return nil, errors.New("what should hold it is not a group")
	}
	info := newCursor(group.messages[linkInfoMessage])
	if _, flags := info.Int(raw.Uint8), info.Int(raw.Uint8); flags&1 != 0 {
		info.Bytes(8)
	}
	if heap := info.Int(raw.Uint64); heap != undefinedAddress {
		return nil, unsupported("more than 8 members in a new-style group (libver latest, or track_order)")
	}
	var members []member
	for _, link := range group.links {
		const hasOrder, hasKind, hasCharset = 4, 8, 16
		c := newCursor(link)
		_, flags := c.Int(raw.Uint8), c.Int(raw.Uint8)
		m := member{link: map[int]string{1: "soft", 64: "external"}[unsigned(c, min(1, flags&hasKind))]}
		c.Bytes(8*min(1, flags&hasOrder) + min(1, flags&hasCharset))
		if m.name = string(c.Bytes(unsigned(c, 1<<(flags&3)))); m.link == "" {
			m.address = c.Int(raw.Uint64)
		}
		if !c.OK() {
			return nil, c.Err()
		}
		f.budget -= len(m.name)
		members = append(members, m)
	}
	return members, nil
}

// symbols reads an old-style group.
func (f *File) symbols(table *raw.Cursor) (members []member, err error) {
	tree, heap := table.Int(raw.Uint64), f.at(table.Int(raw.Uint64))
	expect(heap, "HEAP")
	heap.Bytes(20)
	names := heap.Int(raw.Uint64)
	nodes, err := f.leaves(tree, 8)
	if err := cmp.Or(table.Err(), heap.Err(), err); err != nil {
		return nil, err
	}
	for _, node := range nodes {
		c := f.at(node.address)
		expect(c, "SNOD")
		for _, n := c.Bytes(2), c.Int(raw.Uint16); n > 0 && c.OK(); n-- {
			nameAt, address, cacheType := f.at(names+c.Int(raw.Uint64)), c.Int(raw.Uint64), c.Int(raw.Uint32)
			c.Bytes(20)
			name, _, _ := bytes.Cut(nameAt.Bytes(min(nameAt.Remaining(), maxName)), []byte{0})
			members = append(members, member{string(name), address, map[int]string{2: "soft"}[cacheType]})
			if f.budget -= 40 + len(name); f.budget < 0 {
				return nil, errCircle
			}
		}
		if !c.OK() {
			return nil, c.Err()
		}
	}
	return members, nil
}

func (f *File) begin() (*object, error) {
	f.budget = 4 * len(f.data)
	return f.object(f.root)
}

func (f *File) descend(group *object, name string) (*object, error) {
	members, err := f.members(group)
	switch i := slices.IndexFunc(members, func(m member) bool { return m.name == name }); {
	case err != nil:
		return nil, err
	case i < 0:
		return nil, fmt.Errorf("there is no %.60q", name)
	case members[i].link != "":
		return nil, unsupported(members[i].link + " links")
	default:
		return f.object(members[i].address)
	}
}

// Read returns the dataset at a path.
func (f *File) Read(path string) (array *raw.Array, err error) {
	o, err := f.begin()
	for name := range strings.FieldsFuncSeq(path, func(r rune) bool { return r == '/' }) {
		if err == nil {
			o, err = f.descend(o, name)
		}
	}
	if err == nil {
		array, err = f.readDataset(o.messages)
	}
	if err != nil {
		return nil, fmt.Errorf("dataset %.200q: %w", path, err)
	}
	return array, nil
}

// Variables lists the datasets and links in all groups, by path without the first slash.
func (f *File) Variables() ([]raw.Variable, error) {
	return f.Select(func(string, Attributes) error { return nil })
}

// Select is Variables, but asks a judge about each group and dataset. It leaves out one
// that is [raw.ErrNotNumbers], and lists one with another fault as a variable that fails.
func (f *File) Select(judge func(path string, attributes Attributes) error) (variables []raw.Variable, err error) {
	root, err := f.begin()
	if err != nil {
		return nil, err
	}
	type group struct {
		path string
		*object
	}
	visited := map[int]bool{f.root: true}
	for queue := []group{{"", root}}; len(queue) > 0; queue = queue[1:] {
		members, err := f.members(queue[0].object)
		if err != nil {
			return nil, err
		}
		for _, m := range members {
			name := path.Join(queue[0].path, m.name)
			if len(name) > maxName {
				return nil, errCircle
			}
			o, err := f.object(m.address)
			var attributes Attributes
			if err == nil {
				attributes = o.readAttributes()
			}
			// What cannot be read is listed too, and says why when it is asked for.
			switch verdict := judge(name, attributes); {
			case errors.Is(verdict, raw.ErrNotNumbers):
			case verdict != nil:
				variables = append(variables, raw.Variable{Name: name, Read: func() (*raw.Array, error) { return nil, verdict }})
			case err != nil || m.link != "" || o.messages[datatypeMessage] != nil:
				variables = append(variables, raw.Variable{Name: name, Read: func() (*raw.Array, error) { return f.Read(name) }})
			case !visited[m.address]:
				visited[m.address], queue = true, append(queue, group{name, o})
			}
		}
	}
	return variables, nil
}
