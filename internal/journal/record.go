package journal

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
)

// A record is recordMark, the lengths of its key and value, the two themselves,
// and a CRC-32C of all that. Numbers are little-endian, of 32 bits.
const (
	recordMark = "\xf0sbo"
	headerSize = len(recordMark) + 4 + 4
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func appendRecord(data []byte, key string, value []byte) []byte {
	start := len(data)
	data = append(data, recordMark...)
	data = binary.LittleEndian.AppendUint32(data, uint32(len(key)))
	data = binary.LittleEndian.AppendUint32(data, uint32(len(value)))
	data = append(append(data, key...), value...)
	return binary.LittleEndian.AppendUint32(data, crc32.Checksum(data[start:], castagnoli))
}

// recordSize returns the size that the record at the start of data claims, or 0
// if none starts there.
func recordSize(data []byte) int64 {
	if len(data) < headerSize || !bytes.HasPrefix(data, []byte(recordMark)) {
		return 0
	}
	lengths := data[len(recordMark):]
	return int64(headerSize+crc32.Size) + int64(binary.LittleEndian.Uint32(lengths)) + int64(binary.LittleEndian.Uint32(lengths[4:]))
}

// parseRecord reports whether data is exactly one sound record.
func parseRecord(data []byte) (key string, value []byte, sound bool) {
	body, sound := checked(data)
	if !sound || recordSize(data) != int64(len(data)) {
		return "", nil, false
	}
	valueStart := headerSize + int(binary.LittleEndian.Uint32(data[len(recordMark):]))
	return string(body[headerSize:valueStart]), body[valueStart:], true
}

// checked takes the CRC-32C from the end of data, and reports whether it matches.
func checked(data []byte) (body []byte, sound bool) {
	end := len(data) - crc32.Size
	if end <= 0 || binary.LittleEndian.Uint32(data[end:]) != crc32.Checksum(data[:end], castagnoli) {
		return nil, false
	}
	return data[:end], true
}
