// Package hdf5 reads the part of HDF5 that h5py, MATLAB, FEniCS and meshio write:
// numeric datasets, contiguous or in chunks with the usual filters. It refuses
// every other feature by name.
package hdf5

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/sboed/sboed/internal/formats/raw"
)

// Magic starts every file.
const Magic = "\x89HDF\r\n\x1a\n"

// Types of the messages in an object's header.
const (
	dataspaceMessage    = 0x01
	linkInfoMessage     = 0x02
	datatypeMessage     = 0x03
	linkMessage         = 0x06
	externalMessage     = 0x07
	layoutMessage       = 0x08
	filterMessage       = 0x0b
	attributeMessage    = 0x0c
	continuationMessage = 0x10
	symbolTableMessage  = 0x11
)

// File is an open file.
type File struct {
	data []byte
	root int // the address of the root group's header
	// budget is the bytes of headers and indexes that one request may still read,
	// since those of a damaged file can lead to each other without end.
	budget int
}

var errCircle = errors.New("the file is damaged: an index runs in a circle")

func unsupported(feature string) error {
	return fmt.Errorf("HDF5 with %s is not supported; write it with h5py's or FEniCS's defaults", feature)
}

// cutUserBlock returns the data from the superblock on, which addresses count from, or nil.
func cutUserBlock(data []byte) []byte {
	for at := 0; at < len(data); at = max(512, 2*at) {
		if bytes.HasPrefix(data[at:], []byte(Magic)) {
			return data[at:]
		}
	}
	return nil
}

// Detect reports whether data is an HDF5 file.
func Detect(data []byte) bool { return cutUserBlock(data) != nil }

// Open reads the superblock.
func Open(data []byte) (*File, error) {
	f := &File{data: cutUserBlock(data)}
	if f.data == nil {
		return nil, errors.New("not an HDF5 file")
	}
	c := f.at(len(Magic))
	version := c.Int(raw.Uint8)
	beforeRoot := 1 + 3*8 // flags and three addresses
	if version > 3 {
		return nil, unsupported(fmt.Sprint("superblock version ", version))
	} else if version < 2 {
		c.Bytes(4)
		beforeRoot = 9 + 4*version + 4*8 + 8 // tree sizes, flags, four addresses, the root's name
	}
	if offsets, lengths := c.Int(raw.Uint8), c.Int(raw.Uint8); c.OK() && (offsets != 8 || lengths != 8) {
		return nil, unsupported("addresses that are not 8 bytes long")
	}
	c.Bytes(beforeRoot)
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

// unsigned reads a number of any length up to 8 bytes.
func unsigned(c *raw.Cursor, length int) int {
	var padded [8]byte
	copy(padded[:], c.Bytes(length))
	return int(binary.LittleEndian.Uint64(padded[:]))
}

// object is the header of a group or dataset.
type object struct {
	messages map[int][]byte // by type

	links, attributes [][]byte // the types that repeat
}

// readPrefix returns an object's first block of messages, and the bytes before each.
func readPrefix(c *raw.Cursor) (block []byte, messagePrefix int) {
	if string(c.Bytes(4)) != "OHDR" {
		c.Bytes(4)
		size := c.Int(raw.Uint32)
		c.Bytes(4)
		return c.Bytes(size), 8
	}
	const ordered, hasLimits, hasTimes = 0x04, 0x10, 0x20
	_, flags := c.Int(raw.Uint8), c.Int(raw.Uint8)
	c.Bytes(16*min(1, flags&hasTimes) + 4*min(1, flags&hasLimits))
	return c.Bytes(unsigned(c, 1<<(flags&3))), 4 + 2*min(1, flags&ordered)
}

// object reads a header of version 1 or 2.
func (f *File) object(address int) (*object, error) {
	const shared = 2
	c, o := f.at(address), &object{messages: map[int][]byte{}}
	first, prefix := readPrefix(c)
	blocks, typeBytes := [][]byte{first}, 1+prefix/8
	for i := 0; i < len(blocks) && c.OK(); i++ {
		for block := newCursor(blocks[i]); block.Remaining() >= prefix && c.OK(); {
			kind, size, flags := unsigned(block, typeBytes), block.Int(raw.Uint16), block.Int(raw.Uint8)
			block.Bytes(prefix - typeBytes - 3)
			o.messages[kind] = block.Bytes(size)
			switch c.Check(block.Err()); {
			case flags&shared != 0:
				return nil, unsupported("shared messages (a committed datatype)")
			case kind == linkMessage:
				o.links = append(o.links, o.messages[kind])
			case kind == attributeMessage:
				o.attributes = append(o.attributes, o.messages[kind])
			case kind == continuationMessage:
				body := newCursor(o.messages[kind])
				next := f.at(body.Int(raw.Uint64))
				more := next.Bytes(body.Int(raw.Uint64))
				if typeBytes == 1 && len(more) >= 8 {
					more = more[4 : len(more)-4] // between a signature and a checksum
				}
				blocks = append(blocks, more)
				c.Check(errors.Join(body.Err(), next.Err()))
			}
			if f.budget -= prefix; f.budget < 0 {
				return nil, errCircle
			}
		}
	}
	return o, c.Err()
}

// leaf is an entry at the bottom of a B-tree.
type leaf struct {
	key     []byte
	address int
}

// leaves lists a B-tree's entries in order.
func (f *File) leaves(root, keySize int) (leaves []leaf, err error) {
	for queue := []int{root}; len(queue) > 0; queue = queue[1:] {
		if f.budget < 0 {
			return nil, errCircle
		}
		c := f.at(queue[0])
		expect(c, "TREE")
		_, level, entries := c.Int(raw.Uint8), c.Int(raw.Uint8), c.Int(raw.Uint16)
		c.Bytes(16) // siblings
		f.budget -= entries * (keySize + 8)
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
