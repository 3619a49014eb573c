// Package umbridge speaks version 1.0 of UM-Bridge, a protocol of JSON over HTTP
// for calling a model. It has a client, a server, and a way to run other servers.
package umbridge

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
)

const protocolVersion = 1.0

// Route is the path of a request.
type Route string

// The routes that compute.
const (
	Evaluate      Route = "Evaluate"
	Gradient      Route = "Gradient"
	ApplyJacobian Route = "ApplyJacobian"
)

const (
	applyHessian Route = "ApplyHessian"
	info         Route = "Info"
	modelInfo    Route = "ModelInfo"
	inputSizes   Route = "InputSizes"
	outputSizes  Route = "OutputSizes"
)

// bytesPerNumber bounds a message by its count of numbers. It leaves room for
// one that is indented, with a number on each line.
const (
	bytesPerNumber = 64
	bytesBesides   = 1 << 20
)

func mostBytes(numbers int) int64 { return bytesBesides + bytesPerNumber*int64(numbers) }

// Shape is what a server says of a model.
type Shape struct {
	Inputs, Outputs []int // the length of each vector
	Support         Support
}

// Support lists the routes that a model has.
type Support struct{ Evaluate, Gradient, ApplyJacobian, ApplyHessian bool }

// The types of [Error] that this package sends.
const (
	InvalidInput       = "InvalidInput"
	InvalidOutput      = "InvalidOutput"
	modelNotFound      = "ModelNotFound"
	unsupportedFeature = "UnsupportedFeature"
	busy               = "Busy"
)

// Error is a failure as the protocol reports it.
type Error struct {
	Type    string `json:"type"`
	Message string `json:"message"`
}

func (e *Error) Error() string { return fmt.Sprintf("%.40q: %.400q", e.Type, e.Message) }

// Errorf returns an [*Error] of some type.
func Errorf(kind, format string, args ...any) error {
	return &Error{kind, fmt.Sprintf(format, args...)}
}

// ErrNotFinite is the failure of a call whose input or output holds NaN or an
// infinity, for which JSON has no words.
var ErrNotFinite = errors.New("a value is not finite")

// request has the fields of every route.
type request struct {
	Name   string          `json:"name"`
	Config json.RawMessage `json:"config,omitempty"`
	Input  []vector        `json:"input,omitempty"`
	OutWrt *int            `json:"outWrt,omitempty"`
	InWrt  *int            `json:"inWrt,omitempty"`
	Sens   vector          `json:"sens,omitempty"`
	Vec    vector          `json:"vec,omitempty"`
}

// reply likewise. Output is a vector, or for Evaluate a list of them.
type reply[Output any] struct {
	Error           *Error   `json:"error,omitempty"`
	Output          Output   `json:"output,omitzero"`
	ProtocolVersion float64  `json:"protocolVersion,omitempty"`
	Models          []string `json:"models,omitempty"`
	Support         *Support `json:"support,omitempty"`
	InputSizes      []int    `json:"inputSizes,omitempty"`
	OutputSizes     []int    `json:"outputSizes,omitempty"`
}

type vector []float64

// MarshalJSON gives every number an exponent, or Python would take a whole one
// for an integer, and an array of them would round what is stored in it.
func (v vector) MarshalJSON() ([]byte, error) {
	text := append(make([]byte, 0, 2+25*len(v)), '[')
	for i, x := range v {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return nil, ErrNotFinite
		}
		if i > 0 {
			text = append(text, ',')
		}
		text = strconv.AppendFloat(text, x, 'e', -1, 64)
	}
	return append(text, ']'), nil
}

// UnmarshalJSON refuses null, which is how some libraries write NaN.
func (v *vector) UnmarshalJSON(text []byte) error {
	if bytes.HasPrefix(text, []byte("[")) && bytes.Contains(text, []byte("null")) {
		return ErrNotFinite
	}
	return json.Unmarshal(text, (*[]float64)(v))
}
