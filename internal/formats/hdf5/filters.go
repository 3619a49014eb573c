package hdf5

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/formats/raw"
)

const deflateFilter, shuffleFilter, fletcherFilter, lzfFilter = 1, 2, 3, 32000

var (
	otherFilters = map[int]string{4: "szip", 5: "nbit", 6: "scaleoffset", 307: "bzip2", 32001: "blosc", 32004: "lz4", 32015: "zstd"}
	errChunk     = errors.New("the file is damaged: a chunk has the wrong size or checksum")
)

func (d *dataset) readFilters(message []byte) error {
	if message == nil {
		return nil
	}
	c := newCursor(message)
	version, n := c.Int(raw.Uint8), c.Int(raw.Uint8)
	if version == 1 {
		c.Bytes(6)
	}
	for ; n > 0 && c.OK(); n-- {
		id, nameSize := c.Int(raw.Uint16), 0
		if version == 1 || id >= 256 {
			nameSize = c.Int(raw.Uint16)
		}
		_, settings := c.Int(raw.Uint16), c.Int(raw.Uint16)
		if version == 1 {
			settings += settings % 2
		}
		if c.Bytes(nameSize + 4*settings); !slices.Contains([]int{deflateFilter, shuffleFilter, fletcherFilter, lzfFilter}, id) {
			return fmt.Errorf("HDF5 with the %s filter is not supported; remove it with: h5repack -f NONE IN OUT",
				cmp.Or(otherFilters[id], fmt.Sprint("number ", id)))
		}
		d.filters = append(d.filters, id)
	}
	return c.Err()
}

// unfilter returns the size bytes of a chunk.
func (d *dataset) unfilter(data []byte, skipped, size int) (_ []byte, err error) {
	for i, filter := range slices.Backward(d.filters) {
		unpacked := size
		if slices.Contains(d.filters[:i], fletcherFilter) {
			unpacked += 4
		}
		switch {
		case skipped>>i&1 == 1:
		case filter == deflateFilter:
			data, err = raw.Inflate(data, unpacked)
		case filter == lzfFilter:
			data, err = unLZF(data, unpacked)
		case filter == shuffleFilter:
			data = unshuffle(data, d.element.Size)
		default:
			data, err = cutChecksum(data)
		}
		if err != nil {
			return nil, err
		}
	}
	if len(data) != size {
		return nil, errChunk
	}
	return data, nil
}

// unshuffle undoes the grouping of all values' first bytes, then their second, and so on.
func unshuffle(data []byte, size int) []byte {
	plain, n := slices.Clone(data), len(data)/size
	for i, b := range data[:n*size] {
		plain[i%n*size+i/n] = b
	}
	return plain
}

// cutChecksum checks Fletcher's two sums of big-endian words, modulo 2¹⁶ − 1.
func cutChecksum(data []byte) ([]byte, error) {
	const modulus = 1<<16 - 1
	if len(data) < 4 {
		return nil, errChunk
	}
	data, stored := data[:len(data)-4], binary.LittleEndian.Uint32(data[len(data)-4:])
	var sum, sumOfSums uint32
	for word := range slices.Chunk(data, 2) {
		var padded [2]byte
		copy(padded[:], word)
		sum = (sum + uint32(binary.BigEndian.Uint16(padded[:]))) % modulus
		sumOfSums = (sumOfSums + sum) % modulus
	}
	if stored&modulus%modulus != sum || stored>>16%modulus != sumOfSums {
		return nil, errChunk
	}
	return data, nil
}

// unLZF decodes runs of literal bytes, and copies of earlier ones. The top three
// bits of a run's first byte are 0 for the former, and else the length less 2.
func unLZF(packed []byte, size int) (data []byte, err error) {
	c := newCursor(packed)
	for c.Remaining() > 0 && len(data) < size {
		control := c.Int(raw.Uint8)
		length := control >> 5
		if length == 0 {
			data = append(data, c.Bytes(control+1)...)
			continue
		}
		if length == 7 {
			length += c.Int(raw.Uint8)
		}
		back := control&31<<8 + c.Int(raw.Uint8) + 1
		if back > len(data) {
			return nil, errChunk
		}
		for range length + 2 {
			data = append(data, data[len(data)-back])
		}
	}
	return data, c.Err()
}
