package npy

import (
	"bytes"
	"fmt"
	"slices"
	"testing"
)

func TestTypesAndOrders(t *testing.T) {
	for _, c := range []struct {
		descr, fortran, shape, data string
		want                        []float64
	}{
		{"|i1", "False", "2,", "\xff\x02", []float64{-1, 2}},
		{"|b1", "False", "2L,", "\x01\x00", []float64{1, 0}},
		{">u2", "False", "", "\xff\x01", []float64{65281}},
		{"<i4", "False", "1,", "\xfe\xff\xff\xff", []float64{-2}},
		{"<f2", "False", "2,", "\x00\xbe\x01\x00", []float64{-1.5, 1.0 / (1 << 24)}},
		{">f4", "False", "1,", "\x3e\x80\x00\x00", []float64{0.25}},
		{"|u1", "True", "2, 3", "\x01\x04\x02\x05\x03\x06", []float64{1, 2, 3, 4, 5, 6}},
		{"<c16", "False", "1,", "0123456789abcdef", nil},
		{"|O", "False", "1,", "01234567", nil},
	} {
		header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", c.descr, c.fortran, c.shape)
		array, err := Parse(fmt.Appendf(nil, "%s\x01\x00%c\x00%s%s", Magic, len(header), header, c.data))
		if (err != nil) != (c.want == nil) || err == nil && !slices.Equal(array.Values, c.want) {
			t.Errorf("%s: got %v, %v", c.descr, array, err)
		}
	}
}

func TestRoundTrip(t *testing.T) {
	values := []float64{0.1, -2, 3e-300, 4, 5, 6}
	var vector, matrix bytes.Buffer
	if Write(&vector, values) != nil || WriteRows(&matrix, [][]float64{values[:3], values[3:]}) != nil {
		t.Fatal("writing failed")
	}
	for file, shape := range map[*bytes.Buffer][]int{&vector: {6}, &matrix: {2, 3}} {
		if array, err := Parse(file.Bytes()); err != nil || !slices.Equal(array.Shape, shape) || !slices.Equal(array.Values, values) {
			t.Errorf("got %v, %v", array, err)
		}
	}
}
