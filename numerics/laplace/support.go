package laplace

import "github.com/sboed/sboed/numerics/kernel"

// silent is the most squared norm that a day's images may lose with their zeros.
const silent = 1e-6

// support lists runs of outputs, each from its first up to its end.
type support [][2]int

// supportOf returns the outputs that move along any of some directions, given
// their images. A tumour leaves most of a scan at zero, whatever its parameters.
func supportOf(images kernel.Matrix) (s support) {
	for first := 0; first < images.Cols; first += block {
		end, squares := min(first+block, images.Cols), 0.0
		for row := range images.Rows {
			squares += kernel.Dot(images.Row(row)[first:end], images.Row(row)[first:end])
		}
		switch last := len(s) - 1; {
		case squares*float64(images.Cols) < silent*block:
		case last >= 0 && s[last][1] == first:
			s[last][1] = end
		default:
			s = append(s, [2]int{first, end})
		}
	}
	return s
}

func (s support) size() (size int) {
	for _, run := range s {
		size += run[1] - run[0]
	}
	return size
}

// gather sets dst to the columns of src that the support lists.
func (s support) gather(dst, src kernel.Matrix) {
	for row := range dst.Rows {
		to := dst.Row(row)
		for _, run := range s {
			to = to[copy(to, src.Row(row)[run[0]:run[1]]):]
		}
	}
}

// imageStore keeps the images of a growing subspace, day by day. They take most
// of a sketch's memory, so it keeps only the support of the first block.
type imageStore struct {
	images   Series
	supports []support
	values   []float32
}

// prepare makes room for some rows on the days of first, with all outputs if whole.
func (s *imageStore) prepare(first Series, rows int, whole bool) {
	s.images, s.supports = make(Series, len(first)), make([]support, len(first))
	total := 0
	for day, images := range first {
		if s.supports[day] = (support{{0, images.Cols}}); !whole {
			s.supports[day] = supportOf(images)
		}
		total += s.supports[day].size()
	}
	if len(s.values) < rows*total {
		s.values = kernel.Aligned(rows * (total + total/8)) // the next sample may need a little more
	}
	free := s.values
	for day, kept := range s.supports {
		s.images[day] = kernel.View(rows, kept.size(), free)
		free = free[rows*kept.size():]
	}
}

// add keeps a day's images as the rows that end at size, and returns all up to there.
func (s *imageStore) add(day int, images kernel.Matrix, size int) kernel.Matrix {
	kept := s.images[day].RowRange(0, size)
	s.supports[day].gather(lastBlock(kept), images)
	return kept
}
