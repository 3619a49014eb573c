package umbridge

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/each"
)

// Remote is a model on a server, in one configuration. Its calls concern the first
// input vector, and it must have no other.
type Remote struct {
	Shape
	client *Client
	name   string
	config json.RawMessage
}

// JobsToDescribe is how many jobs UM-Bridge's load balancer queues for [Client.Describe],
// one after another: one for each kind of size, and one for each route that computes.
const JobsToDescribe = 6

// Describe asks for a model's shape. config is a JSON object.
func (c *Client) Describe(ctx context.Context, name string, config json.RawMessage) (Shape, error) {
	names, err := c.Models(ctx)
	if err != nil {
		return Shape{}, err
	}
	if !slices.Contains(names, name) {
		return Shape{}, fmt.Errorf("it has no model %q, only %.60q", name, names[:min(len(names), 20)])
	}
	var replies [3]reply[vector]
	for i, route := range []Route{modelInfo, inputSizes, outputSizes} {
		if replies[i], err = exchange[vector](ctx, c, route, &request{Name: name, Config: config}, 0); err != nil {
			return Shape{}, fmt.Errorf("%s: %w", route, err)
		}
	}
	const longest = 1 << 24
	shape := Shape{Inputs: replies[1].InputSizes, Outputs: replies[2].OutputSizes}
	if slices.ContainsFunc(slices.Concat(shape.Inputs, shape.Outputs), func(size int) bool { return size < 1 || size > longest }) {
		return Shape{}, fmt.Errorf("the model %q has a vector whose length is not from 1 to %d", name, longest)
	}
	if replies[0].Support != nil {
		shape.Support = *replies[0].Support
	}
	return shape, nil
}

// Remote returns a model that has been described, by this client or another.
func (c *Client) Remote(name string, config json.RawMessage, shape Shape) *Remote {
	return &Remote{shape, c, name, config}
}

// Evaluate returns every output vector.
func (m *Remote) Evaluate(ctx context.Context, input []float64) ([][]float64, error) {
	count := 0
	for _, size := range m.Outputs {
		count += size
	}
	r, err := exchange[[]vector](ctx, m.client, Evaluate, m.request(input), count)
	if err != nil {
		return nil, err
	}
	if sizes := each.Map(r.Output, func(v vector) int { return len(v) }); !slices.Equal(sizes, m.Outputs) {
		return nil, fmt.Errorf("the outputs have the wrong lengths: %.100s, where the model declares %.100s", fmt.Sprint(sizes), fmt.Sprint(m.Outputs))
	}
	return each.Map(r.Output, func(v vector) []float64 { return v }), nil
}

// Gradient returns Jᵀ·weights, where J is the Jacobian of one output vector.
func (m *Remote) Gradient(ctx context.Context, output int, input, weights []float64) ([]float64, error) {
	r := m.request(input)
	r.Sens = weights
	return m.derivative(ctx, Gradient, r, output, len(input))
}

// ApplyJacobian returns J·direction, where J is the Jacobian of one output vector.
func (m *Remote) ApplyJacobian(ctx context.Context, output int, input, direction []float64) ([]float64, error) {
	r := m.request(input)
	r.Vec = direction
	return m.derivative(ctx, ApplyJacobian, r, output, m.Outputs[output])
}

func (m *Remote) request(input []float64) *request {
	return &request{Name: m.name, Config: m.config, Input: []vector{input}}
}

func (m *Remote) derivative(ctx context.Context, route Route, question *request, output, size int) ([]float64, error) {
	question.OutWrt, question.InWrt = &output, new(0)
	r, err := exchange[vector](ctx, m.client, route, question, size)
	if err == nil && len(r.Output) != size {
		err = fmt.Errorf("the output has the wrong length: %d, not %d", len(r.Output), size)
	}
	return r.Output, err
}
