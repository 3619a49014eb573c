package lano

import (
	"errors"
	"fmt"

	"github.com/sboed/sboed/numerics/internal/tensors"
	"github.com/sboed/sboed/numerics/kernel"
)

// ErrCheckpoint is the error of [Train] for a checkpoint that is damaged or
// belongs to another run. Training can start afresh without it.
var ErrCheckpoint = errors.New("the checkpoint cannot be used")

var checkpointFormat = tensors.Format{Name: "sboed checkpoint", Version: 2}

// state names every matrix that a run needs in order to go on.
func (t *trainer) state() map[string]kernel.Matrix {
	state := map[string]kernel.Matrix{}
	for i, layer := range t.Layers {
		state[layer.Name], state[layer.Name+".best"] = t.weights[i], t.best[i]
		for j, m := range t.optimizers[i].State() {
			state[fmt.Sprintf("%s.optimizer%d", layer.Name, j)] = m
		}
	}
	return state
}

func (t *trainer) checkpoint() ([]byte, error) {
	set := tensors.Set{}
	for name, m := range t.state() {
		putMatrix(set, name, m)
	}
	return tensors.Encode(checkpointFormat, t.progress, set)
}

func (t *trainer) restore(checkpoint []byte) error {
	saved, set, err := tensors.Decode[progress](checkpointFormat, checkpoint)
	if err != nil {
		return err
	}
	if saved.Run != t.Run || saved.Epochs < 1 || saved.Epochs > t.Run.Options.Epochs {
		return errors.New("it is of a run with other options, another seed or an earlier release")
	}
	t.progress = saved
	r := tensors.Reader{Set: set}
	for name, m := range t.state() {
		copy(m.Data, r.Matrix(name, m.Rows, m.Cols).Data)
	}
	return r.Err
}
