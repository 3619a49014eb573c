package voxel

// Transforms are the fields of a NIfTI header that place its voxels. Programs differ
// in which of the two they go by.
type Transforms struct {
	Codes        [2]int     // of the qform and the sform
	Pixdim       [4]float64 // the qform's handedness and the voxel size
	Quaternion   [3]float64 // the qform's rotation
	Qform, Sform Affine
}

// from returns the transforms of a grid whose first voxel has some index in this one.
// It returns nil where a header has none that could say so.
func (t *Transforms) from(first [3]float64) *Transforms {
	if t == nil || t.Codes == [2]int{} {
		return nil
	}
	moved := *t
	for axis := range first {
		moved.Qform[axis][3], moved.Sform[axis][3] = t.Qform.Apply(first)[axis], t.Sform.Apply(first)[axis]
	}
	return &moved
}
