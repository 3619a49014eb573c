// Package text turns text as editors and spreadsheets save it into plain UTF-8.
package text

import (
	"bytes"
	"encoding/xml"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\ufeff"

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, or by the
// zero bytes of the first two characters.
func wideEncoding(data []byte) encoding.Encoding {
	if len(data) < 4 {
		return nil
	}
	switch start := string(data[:4]); {
	case start == "\xff\xfe\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case start == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case start[:2] == "\xff\xfe", start[0] != 0 && start[1] == 0 && start[2] != 0 && start[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case start[:2] == "\xfe\xff", start[0] == 0 && start[1] != 0 && start[2] == 0 && start[3] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

func decode(from encoding.Encoding, data []byte) []byte {
	decoded, _ := from.NewDecoder().Bytes(data) // these decoders replace bad input and never fail
	return decoded
}

// Narrow converts UTF-16 and UTF-32 to UTF-8 and drops byte-order marks. It
// changes nothing else, so it suits formats that may hold binary data.
func Narrow(data []byte) []byte {
	if wide := wideEncoding(data); wide != nil {
		data = decode(wide, data)
	}
	return bytes.TrimLeft(data, byteOrderMark)
}

// Clean is Narrow for files that are text throughout. It also ends each line
// with \n, and reads what is not UTF-8 as Windows-1252, which it reports.
func Clean(data []byte) (clean []byte, guessed bool) {
	data = Narrow(data)
	if guessed = !utf8.Valid(data); guessed {
		data = decode(charmap.Windows1252, data)
	}
	data = bytes.TrimRight(data, "\x1a") // DOS's end-of-file mark
	if bytes.IndexByte(data, '\r') >= 0 {
		if bytes.IndexByte(data, '\n') >= 0 {
			return bytes.ReplaceAll(data, []byte("\r"), nil), guessed
		}
		return bytes.ReplaceAll(data, []byte("\r"), []byte("\n")), guessed
	}
	return data, guessed
}

// DecodeXML reads an XML document into root. It goes by the bytes and not by the
// declared encoding, which editors do not update.
func DecodeXML[Root any](data []byte, root *Root) error {
	data, _ = Clean(data)
	decoder := xml.NewDecoder(bytes.NewReader(data))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	return decoder.Decode(root)
}
