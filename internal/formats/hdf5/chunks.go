package hdf5

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/formats/raw"
)

// maxRatio is the most that any of the filters compresses by.
const maxRatio = 1032

type chunk struct {
	address, size int
	skipped       int // a bit for each filter that was not applied
}

// tiling is the way that equal chunks cover a dataset.
type tiling struct {
	shape, counts []int // of a chunk, and of chunks
	bytes, total  int
}

// start returns the index of the i'th chunk's first value.
func (t *tiling) start(i int) []int {
	start := make([]int, len(t.shape))
	for axis := range slices.Backward(start) {
		start[axis], i = i%t.counts[axis]*t.shape[axis], i/t.counts[axis]
	}
	return start
}

// readTiling reads the edges of a chunk, which have length bytes each.
func (f *File) readTiling(d *dataset, layout *raw.Cursor, length int) (*tiling, error) {
	t := new(tiling)
	for _, n := range d.shape {
		edge := min(max(unsigned(layout, length), 1), raw.MaxValues)
		t.shape, t.counts = append(t.shape, edge), append(t.counts, (n+edge-1)/edge)
	}
	layout.Bytes(length) // the size of a value
	t.bytes, t.total = d.bytes(t.shape), raw.Product(t.counts...)
	if t.shape == nil || d.bytes(d.shape)/maxRatio > len(f.data) || t.total > len(f.data) {
		return nil, fmt.Errorf("the file is damaged or mostly unwritten: it cannot hold shape %v in chunks of %v", d.shape, t.shape)
	}
	return t, cmp.Or(layout.Err(), raw.CheckCount("decompressed bytes", raw.Product(t.total, t.bytes), raw.MaxInflatedBytes))
}

// readChunks expects every chunk once, in order, so that a gap is never read as zero.
func (f *File) readChunks(d *dataset, layout *raw.Cursor, version int) ([]byte, error) {
	list := f.listedChunks
	if version == 3 {
		list = f.treeChunks
	}
	t, chunks, err := list(d, layout)
	if err != nil {
		return nil, err
	}
	if len(chunks) != t.total || slices.ContainsFunc(chunks, func(c chunk) bool { return c.address == undefinedAddress }) {
		return nil, errUnwritten
	}
	var data []byte
	for i, chunk := range chunks {
		c := f.at(chunk.address)
		values, err := d.unfilter(c.Bytes(chunk.size), chunk.skipped, t.bytes)
		if err := cmp.Or(c.Err(), err); err != nil {
			return nil, err
		}
		if data == nil {
			data = make([]byte, d.bytes(d.shape))
		}
		paste(data, d.shape, values, t.shape, t.start(i))
	}
	return data, nil
}

// paste copies the part of a chunk that lies within the whole.
func paste(whole []byte, shape []int, part []byte, partShape, start []int) {
	step, partStep := len(whole)/shape[0], len(part)/partShape[0]
	n := min(partShape[0], shape[0]-start[0])
	if len(shape) == 1 {
		copy(whole[start[0]*step:], part[:n*step])
		return
	}
	for i := range n {
		paste(whole[(start[0]+i)*step:][:step], shape[1:], part[i*partStep:][:partStep], partShape[1:], start[1:])
	}
}

// treeChunks reads the index of the original layout.
func (f *File) treeChunks(d *dataset, layout *raw.Cursor) (t *tiling, chunks []chunk, err error) {
	_, tree := layout.Int(raw.Uint8), layout.Int(raw.Uint64)
	if tree == undefinedAddress {
		return nil, nil, errUnwritten
	}
	if t, err = f.readTiling(d, layout, 4); err != nil {
		return nil, nil, err
	}
	leaves, err := f.leaves(tree, 8+8*(len(d.shape)+1))
	if err != nil || len(leaves) != t.total {
		return t, nil, err
	}
	for i, leaf := range leaves {
		key := newCursor(leaf.key)
		chunks = append(chunks, chunk{leaf.address, key.Int(raw.Uint32), key.Int(raw.Uint32)})
		for _, expected := range t.start(i) {
			if key.Int(raw.Uint64) != expected {
				return nil, nil, errors.New("the file is damaged: its chunks are out of order")
			}
		}
	}
	return t, chunks, nil
}

// listedChunks reads the indexes that libver latest gives to datasets of fixed size.
func (f *File) listedChunks(d *dataset, layout *raw.Cursor) (t *tiling, chunks []chunk, err error) {
	const bareEdges, filteredSingle, single, fixedArray = 1, 2, 1, 3
	flags, _, length := layout.Int(raw.Uint8), layout.Int(raw.Uint8), layout.Int(raw.Uint8)
	if t, err = f.readTiling(d, layout, length); err != nil {
		return nil, nil, err
	}
	switch index := layout.Int(raw.Uint8); {
	case flags&bareEdges != 0:
		return nil, nil, unsupported("edge chunks that skip the filters")
	case index == single:
		only := chunk{size: t.bytes}
		if flags&filteredSingle != 0 {
			only.size, only.skipped = layout.Int(raw.Uint64), layout.Int(raw.Uint32)
		}
		only.address = layout.Int(raw.Uint64)
		return t, []chunk{only}, layout.Err()
	case index == fixedArray:
		layout.Bytes(1)
		chunks, err = f.fixedArray(layout.Int(raw.Uint64), t)
		return t, chunks, err
	}
	return nil, nil, unsupported("datasets that can grow, or are allocated early, under libver latest")
}

func (f *File) fixedArray(address int, t *tiling) (chunks []chunk, err error) {
	if address == undefinedAddress {
		return nil, errUnwritten
	}
	header := f.at(address)
	expect(header, "FAHD")
	header.Bytes(2)
	entryBytes, page := header.Int(raw.Uint8), 1<<min(header.Int(raw.Uint8), 32)
	if n := header.Int(raw.Uint64); header.OK() && n != t.total {
		return nil, unsupported("datasets that can grow under libver latest")
	}
	c := f.at(header.Int(raw.Uint64))
	expect(c, "FADB")
	c.Bytes(10)
	var written []byte // a bit for each page
	if t.total > page {
		written = c.Bytes(((t.total+page-1)/page + 7) / 8)
	}
	for i := 0; i < t.total && c.OK(); i++ {
		if written != nil && i%page == 0 {
			if c.Bytes(4); written[i/page/8]<<(i/page%8)&0x80 == 0 { // after a checksum
				return nil, errUnwritten
			}
		}
		entry := chunk{address: c.Int(raw.Uint64), size: t.bytes}
		if entryBytes > 8 {
			entry.size, entry.skipped = unsigned(c, entryBytes-12), c.Int(raw.Uint32)
		}
		chunks = append(chunks, entry)
	}
	return chunks, cmp.Or(header.Err(), c.Err())
}
