package npy

import (
	"archive/zip"
	"bytes"
	"fmt"
	"strings"

	"github.com/sboed/sboed/internal/formats/raw"
)

// DetectArchive reports whether the start of a file is that of a zip archive
// whose first member is a .npy file.
func DetectArchive(start []byte) bool {
	const nameAt = 30
	if !bytes.HasPrefix(start, []byte("PK\x03\x04")) || len(start) < nameAt {
		return false
	}
	return bytes.HasSuffix(start[:min(len(start), nameAt+int(start[26])+int(start[27])<<8)], []byte(".npy"))
}

// ParseArchive lists the arrays of a .npz file.
func ParseArchive(data []byte) (variables []raw.Variable, err error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, fmt.Errorf("the .npz archive is damaged: %w", err)
	}
	total := 0
	for _, member := range archive.File {
		size := int(min(member.UncompressedSize64, raw.MaxInflatedBytes+1))
		total += size
		variables = append(variables, raw.Variable{Name: strings.TrimSuffix(member.Name, ".npy"), Read: func() (*raw.Array, error) {
			r, err := member.Open()
			if err != nil {
				return nil, err
			}
			defer r.Close()
			content, err := raw.ReadInflated(r, size)
			if err != nil {
				return nil, err
			}
			return Parse(content)
		}})
	}
	return variables, raw.CheckCount("decompressed bytes", total, raw.MaxInflatedBytes)
}
