// Package hdf5 reads the part of HDF5 that FEniCS and meshio write: numeric
// datasets, contiguous or in deflated chunks, in the original file layout. It
// refuses every other feature by name.
package hdf5

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"

	"github.com/sboed/sboed/internal/formats/raw"
)

// Magic starts every file.
const Magic = "\x89HDF\r\n\x1a\n"

// Types of the messages in an object's header.
const (
	dataspaceMessage    = 0x01
	linkInfoMessage     = 0x02
	datatypeMessage     = 0x03
	externalMessage     = 0x07
	layoutMessage       = 0x08
	filterMessage       = 0x0b
	continuationMessage = 0x10
	symbolTableMessage  = 0x11
)

// File is an open file.
type File struct {
	data []byte
	root int // the address of the root group's header
}

func unsupported(feature string) error {
	return fmt.Errorf("HDF5 with %s is not supported; write it with h5py's or FEniCS's defaults, or put the data inline", feature)
}

// Open reads the superblock.
func Open(data []byte) (*File, error) {
	if !bytes.HasPrefix(data, []byte(Magic)) {
		for at := 512; at < len(data); at *= 2 {
			if bytes.HasPrefix(data[at:], []byte(Magic)) {
				return nil, unsupported("a user block")
			}
		}
		return nil, errors.New("not an HDF5 file")
	}
	f := &File{data: data}
	c := f.at(len(Magic))
	version := c.Int(raw.Uint8)
	if version > 1 {
		return nil, unsupported(fmt.Sprintf("superblock version %d (libver latest)", version))
	}
	c.Bytes(4)
	if offsets, lengths := c.Int(raw.Uint8), c.Int(raw.Uint8); c.OK() && (offsets != 8 || lengths != 8) {
		return nil, unsupported("addresses that are not 8 bytes long")
	}
	c.Bytes(9 + 4*version + 4*8 + 8) // tree sizes, flags, four addresses, the root's name
	f.root = c.Int(raw.Uint64)
	return f, c.Err()
}

// at returns a cursor at an address.
func (f *File) at(address int) *raw.Cursor {
	c := newCursor(f.data)
	c.Bytes(address)
	return c
}

func newCursor(data []byte) *raw.Cursor {
	c := raw.NewCursor(data)
	c.Order = binary.LittleEndian
	return c
}

func expect(c *raw.Cursor, signature string) {
	if string(c.Bytes(len(signature))) != signature {
		c.Failf("the file is damaged: a %s block is missing", signature)
	}
}

// messages returns the messages of the object at an address, by type.
func (f *File) messages(address int) (map[int][]byte, error) {
	c := f.at(address)
	if version := c.Int(raw.Uint16); c.OK() && version != 1 {
		return nil, unsupported("version 2 object headers (libver latest, or track_order)")
	}
	left := c.Int(raw.Uint16)
	c.Bytes(4)
	size := c.Int(raw.Uint32)
	c.Bytes(4)
	blocks, messages := []*raw.Cursor{newCursor(c.Bytes(size))}, map[int][]byte{}
	for left > 0 && len(blocks) > 0 && c.OK() {
		block := blocks[0]
		if block.Remaining() < 8 {
			blocks = blocks[1:]
			continue
		}
		left--
		kind, size, flags := block.Int(raw.Uint16), block.Int(raw.Uint16), block.Int(raw.Uint32)
		messages[kind] = block.Bytes(size)
		c.Check(block.Err())
		const shared = 2
		if flags&shared != 0 {
			return nil, unsupported("shared messages (a committed datatype)")
		}
		if kind == continuationMessage {
			body := newCursor(messages[kind])
			next := f.at(body.Int(raw.Uint64))
			blocks = append(blocks, newCursor(next.Bytes(body.Int(raw.Uint64))))
			c.Check(errors.Join(body.Err(), next.Err()))
		}
	}
	return messages, c.Err()
}

// leaf is an entry at the bottom of a B-tree.
type leaf struct {
	key     []byte
	address int
}

// leaves lists a B-tree's entries in order.
func (f *File) leaves(root, keySize int) (leaves []leaf, err error) {
	visited := map[int]bool{}
	for queue := []int{root}; len(queue) > 0; queue = queue[1:] {
		if visited[queue[0]] || len(leaves)+len(queue) > len(f.data)/keySize {
			return nil, errors.New("the file is damaged: an index runs in a circle")
		}
		visited[queue[0]] = true
		c := f.at(queue[0])
		expect(c, "TREE")
		_, level, entries := c.Int(raw.Uint8), c.Int(raw.Uint8), c.Int(raw.Uint16)
		c.Bytes(16) // siblings
		for ; entries > 0 && c.OK(); entries-- {
			if entry := (leaf{c.Bytes(keySize), c.Int(raw.Uint64)}); level == 0 {
				leaves = append(leaves, entry)
			} else {
				queue = append(queue, entry.address)
			}
		}
		if !c.OK() {
			return nil, c.Err()
		}
	}
	return leaves, nil
}

// member returns the address of a group's member.
func (f *File) member(group map[int][]byte, name string) (int, error) {
	if group[linkInfoMessage] != nil {
		return 0, unsupported("new-style groups (external links, track_order or libver latest)")
	}
	if group[symbolTableMessage] == nil {
		return 0, fmt.Errorf("what should hold %.60q is not a group", name)
	}
	table := newCursor(group[symbolTableMessage])
	tree, heap := table.Int(raw.Uint64), f.at(table.Int(raw.Uint64))
	expect(heap, "HEAP")
	heap.Bytes(20)
	names := heap.Int(raw.Uint64)
	nodes, err := f.leaves(tree, 8)
	if err := errors.Join(table.Err(), heap.Err(), err); err != nil {
		return 0, err
	}
	for _, node := range nodes {
		c := f.at(node.address)
		expect(c, "SNOD")
		for _, n := c.Bytes(2), c.Int(raw.Uint16); n > 0 && c.OK(); n-- {
			nameAt, address, cacheType := names+c.Int(raw.Uint64), c.Int(raw.Uint64), c.Int(raw.Uint32)
			c.Bytes(20)
			if nameAt < 0 || nameAt > len(f.data) || !bytes.HasPrefix(f.data[nameAt:], []byte(name+"\x00")) {
				continue
			}
			if cacheType == 2 {
				return 0, unsupported("soft links")
			}
			return address, c.Err()
		}
		if !c.OK() {
			return 0, c.Err()
		}
	}
	return 0, fmt.Errorf("there is no %.60q", name)
}

// Read returns the values of the dataset at a path, with the last index fastest.
func (f *File) Read(path string) ([]float64, error) {
	object, err := f.messages(f.root)
	for name := range strings.FieldsFuncSeq(path, func(r rune) bool { return r == '/' }) {
		var address int
		if err == nil {
			address, err = f.member(object, name)
		}
		if err == nil {
			object, err = f.messages(address)
		}
	}
	var values []float64
	if err == nil {
		values, err = f.readDataset(object)
	}
	if err != nil {
		return nil, fmt.Errorf("dataset %.200q: %w", path, err)
	}
	return values, nil
}
