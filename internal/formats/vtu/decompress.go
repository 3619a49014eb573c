package vtu

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"hash/crc64"

	"github.com/pierrec/lz4/v4"
	"github.com/ulikunitz/xz/lzma"

	"github.com/sboed/sboed/internal/formats/raw"
)

// decompressors each return the size bytes of a block.
var decompressors = map[string]func(block []byte, size int) ([]byte, error){
	"vtkZLibDataCompressor": raw.Inflate, "vtkLZ4DataCompressor": unLZ4, "vtkLZMADataCompressor": unXZ,
}

var errDamaged = errors.New("the compressed data is damaged")

func unLZ4(block []byte, size int) ([]byte, error) {
	const maxRatio = 255
	if size < 0 || size > maxRatio*len(block) {
		return nil, fmt.Errorf("%w: %d bytes cannot hold %d", errDamaged, len(block), size)
	}
	data := make([]byte, size)
	if n, err := lz4.UncompressBlock(block, data); err != nil || n != size {
		return nil, errDamaged
	}
	return data, nil
}

// unXZ reads the LZMA2 data in an xz stream. The library's reader of whole streams
// would take whatever memory the header claims for its dictionary, block after block.
func unXZ(block []byte, size int) ([]byte, error) {
	const magic, checkAt, streamHeader, maxRatio, maxDictionary = "\xfd7zXZ\x00", 7, 12, 8000, 64 << 20
	if !bytes.HasPrefix(block, []byte(magic)) || len(block) <= streamHeader {
		return nil, errDamaged
	}
	rest := bytes.NewBuffer(block)
	rest.Next(streamHeader + 4*(int(block[streamHeader])+1))
	r, err := lzma.Reader2Config{DictCap: max(lzma.MinDictCap, min(size, maxRatio*len(block), maxDictionary))}.NewReader2(rest)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errDamaged, err)
	}
	data, err := raw.ReadInflated(r, size)
	if err != nil {
		return nil, err
	}
	var check []byte
	switch block[checkAt] {
	case 1:
		check = binary.LittleEndian.AppendUint32(nil, crc32.ChecksumIEEE(data))
	case 4:
		check = binary.LittleEndian.AppendUint64(nil, crc64.Checksum(data, crc64.MakeTable(crc64.ECMA)))
	}
	if rest.Next((rest.Len() - len(block)) & 3); !bytes.HasPrefix(rest.Bytes(), check) { // after padding
		return nil, errDamaged
	}
	return data, nil
}
