package umbridge

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/each"
)

// Model is what a server offers, in one configuration. It has one input vector.
// Its methods are those of [Remote], and get arguments of the right lengths.
type Model interface {
	Shape() Shape
	Evaluate(input []float64) ([][]float64, error)
	Gradient(output int, input, weights []float64) ([]float64, error)
	ApplyJacobian(output int, input, direction []float64) ([]float64, error)
}

// MostWaiting is how many requests may wait for a worker. More are turned away.
const MostWaiting = 64

type server struct {
	name      string
	configure func(config json.RawMessage) (Model, error)
	limit     int64 // on the bytes of a request

	admitted, running chan struct{}
}

// NewHandler serves the model that configure returns for a request's config, which
// may be nil. At most workers of its methods run at once. A request may be as large
// as an input and a vector of the default configuration's length, or of all its outputs.
func NewHandler(name string, workers int, configure func(config json.RawMessage) (Model, error)) (http.Handler, error) {
	model, err := configure(nil)
	if err != nil {
		return nil, err
	}
	shape, outputs := model.Shape(), 0
	for _, size := range shape.Outputs {
		outputs += size
	}
	s := &server{
		name: name, configure: configure, limit: mostBytes(shape.Inputs[0] + max(shape.Inputs[0], outputs)),
		admitted: make(chan struct{}, workers+MostWaiting), running: make(chan struct{}, workers),
	}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /"+string(info), func(w http.ResponseWriter, _ *http.Request) {
		respond(w, reply[vector]{ProtocolVersion: protocolVersion, Models: []string{name}}, nil)
	})
	for _, route := range []Route{modelInfo, inputSizes, outputSizes, Evaluate, Gradient, ApplyJacobian, applyHessian} {
		mux.HandleFunc("POST /"+string(route), func(w http.ResponseWriter, r *http.Request) { s.serve(w, r, route) })
	}
	// No web page that the user happens to open may set the model to work.
	return http.NewCrossOriginProtection().Handler(mux), nil
}

func (s *server) serve(w http.ResponseWriter, r *http.Request, route Route) {
	select {
	case s.admitted <- struct{}{}:
		defer func() { <-s.admitted }()
	default:
		refuse(w, Errorf(busy, "%d requests are waiting already", MostWaiting))
		return
	}
	question, model, err := s.read(http.MaxBytesReader(w, r.Body, s.limit))
	if err != nil {
		refuse(w, err)
		return
	}
	switch shape := model.Shape(); route {
	case modelInfo:
		respond(w, reply[vector]{Support: &shape.Support}, nil)
	case inputSizes:
		respond(w, reply[vector]{InputSizes: shape.Inputs}, nil)
	case outputSizes:
		respond(w, reply[vector]{OutputSizes: shape.Outputs}, nil)
	default:
		if err := question.check(route, shape); err != nil {
			refuse(w, err)
			return
		}
		select {
		case s.running <- struct{}{}:
			s.compute(w, route, model, question)
		case <-r.Context().Done():
		}
	}
}

func (s *server) read(body io.Reader) (question request, model Model, err error) {
	text, err := io.ReadAll(body)
	if errors.As(err, new(*http.MaxBytesError)) {
		return question, nil, Errorf(InvalidInput, "the request has more than %d bytes", s.limit)
	} else if err == nil {
		err = json.Unmarshal(text, &question)
	}
	if err != nil {
		return question, nil, Errorf(InvalidInput, "the request is not in UM-Bridge's form: %s", strings.TrimPrefix(err.Error(), "json: "))
	}
	if question.Name != s.name {
		return question, nil, Errorf(modelNotFound, "there is no model %.60q, only %q", question.Name, s.name)
	}
	model, err = s.configure(question.Config)
	return question, model, err
}

func (q request) check(route Route, shape Shape) error {
	has := map[Route]bool{Evaluate: shape.Support.Evaluate, Gradient: shape.Support.Gradient, ApplyJacobian: shape.Support.ApplyJacobian}
	switch sizes := each.Map(q.Input, func(v vector) int { return len(v) }); {
	case !has[route]:
		return Errorf(unsupportedFeature, "the model has no %s", route)
	case !slices.Equal(sizes, shape.Inputs):
		return Errorf(InvalidInput, "input must hold one vector of %d values", shape.Inputs[0])
	case route == Evaluate:
		return nil
	case q.InWrt == nil || *q.InWrt != 0:
		return Errorf(InvalidInput, "inWrt must be 0")
	case q.OutWrt == nil || *q.OutWrt < 0 || *q.OutWrt >= len(shape.Outputs):
		return Errorf(InvalidInput, "outWrt must be from 0 to %d", len(shape.Outputs)-1)
	case route == Gradient && len(q.Sens) != shape.Outputs[*q.OutWrt]:
		return Errorf(InvalidInput, "sens has %d values, but must have %d", len(q.Sens), shape.Outputs[*q.OutWrt])
	case route == ApplyJacobian && len(q.Vec) != shape.Inputs[0]:
		return Errorf(InvalidInput, "vec has %d values, but must have %d", len(q.Vec), shape.Inputs[0])
	}
	return nil
}

// compute gives its worker back before it writes, so that a slow reader holds up no one.
func (s *server) compute(w http.ResponseWriter, route Route, model Model, q request) {
	outputs, err := func() (outputs [][]float64, err error) {
		defer func() { <-s.running }()
		outputs = make([][]float64, 1)
		switch route {
		case Gradient:
			outputs[0], err = model.Gradient(*q.OutWrt, q.Input[0], q.Sens)
		case ApplyJacobian:
			outputs[0], err = model.ApplyJacobian(*q.OutWrt, q.Input[0], q.Vec)
		default:
			return model.Evaluate(q.Input[0])
		}
		return outputs, err
	}()
	if route == Evaluate {
		respond(w, reply[[]vector]{Output: each.Map(outputs, func(v []float64) vector { return v })}, err)
	} else {
		respond(w, reply[vector]{Output: outputs[0]}, err)
	}
}

func respond[Output any](w http.ResponseWriter, r reply[Output], failure error) {
	if failure != nil {
		refuse(w, failure)
	} else if text, err := json.Marshal(r); err != nil {
		refuse(w, ErrNotFinite)
	} else {
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write(text)
	}
}

func refuse(w http.ResponseWriter, err error) {
	failure, ok := errors.AsType[*Error](err)
	if !ok {
		failure = &Error{InvalidOutput, err.Error()}
	}
	status := http.StatusBadRequest
	switch failure.Type {
	case InvalidOutput:
		status = http.StatusInternalServerError
	case busy:
		status = http.StatusServiceUnavailable
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(reply[vector]{Error: failure})
}
