package raw

import (
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"io"
)

// GzipMagic starts a gzip file.
const GzipMagic = "\x1f\x8b"

// ReadInflated reads size bytes from a decompressor. Memory grows with the data
// that arrives, not with the size that the file claims.
func ReadInflated(r io.Reader, size int) ([]byte, error) {
	if err := CheckCount("decompressed bytes", size, MaxInflatedBytes); err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(r, int64(size)))
	if err == nil && len(data) < size {
		err = io.ErrUnexpectedEOF
	}
	if err == nil {
		// Reading on makes the decompressor verify its checksum.
		_, err = io.Copy(io.Discard, io.LimitReader(r, 1))
	}
	if err != nil {
		return nil, fmt.Errorf("the compressed data is damaged or cut short after %d of %d bytes: %w", len(data), size, err)
	}
	return data, nil
}

// ReadToEnd reads all that a decompressor has, which must be at most limit bytes.
func ReadToEnd(r io.Reader, limit int) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, int64(limit)+1))
	if err != nil {
		return nil, fmt.Errorf("the compressed data is damaged or cut short after %d bytes: %w", len(data), err)
	}
	if len(data) > limit {
		return nil, fmt.Errorf("the compressed data holds more than the %d bytes that its header leaves room for", limit)
	}
	return data, nil
}

// Inflate decompresses a zlib or gzip stream of size bytes.
func Inflate(compressed []byte, size int) ([]byte, error) {
	r, err := Inflater(compressed)
	if err != nil {
		return nil, err
	}
	return ReadInflated(r, size)
}

// Inflater opens a zlib or gzip stream.
func Inflater(compressed []byte) (r io.Reader, err error) {
	if bytes.HasPrefix(compressed, []byte(GzipMagic)) {
		r, err = gzip.NewReader(bytes.NewReader(compressed))
	} else {
		r, err = zlib.NewReader(bytes.NewReader(compressed))
	}
	if err != nil {
		return nil, fmt.Errorf("the compressed data is damaged: %w", err)
	}
	return r, nil
}

// Start returns up to n bytes from the start of a file, which may be gzipped.
func Start(data []byte, n int) []byte {
	if r, err := gzip.NewReader(bytes.NewReader(data)); err == nil {
		data, _ = io.ReadAll(io.LimitReader(r, int64(n))) // damage is reported when it is read whole
	}
	return data[:min(len(data), n)]
}

// Gunzip decompresses a gzip file, whose last four bytes give its size. It
// returns other data as it is.
func Gunzip(data []byte) ([]byte, error) {
	if r, err := gzip.NewReader(bytes.NewReader(data)); err == nil {
		return ReadInflated(r, int(binary.LittleEndian.Uint32(data[len(data)-4:])))
	}
	return data, nil
}
