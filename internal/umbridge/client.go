package umbridge

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/sboed/sboed/internal/each"
)

// ErrUnreachable is the failure of a call that the model never answered.
var ErrUnreachable = errors.New("no answer")

// notFinite matches such numbers as Python and JavaScript print them.
var notFinite = regexp.MustCompile(`(?i)[\[,]\s*[-+]?(nan|inf|infinity)\s*[,\]]`)

// mostIdle is short, since a server may attend to one connection until it is closed.
const mostIdle = 100 * time.Millisecond

// Client talks to one server, and to no other address: it follows no redirect
// and uses no proxy.
type Client struct {
	base *url.URL
	http http.Client
}

// NewClient checks the address, and does not connect yet.
func NewClient(address string) (*Client, error) {
	base, err := url.Parse(address)
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Hostname() == "" {
		return nil, errors.New("expected an address such as http://127.0.0.1:4242")
	}
	return &Client{base, http.Client{
		Transport:     &http.Transport{DisableCompression: true, IdleConnTimeout: mostIdle},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}, nil
}

// String returns the address, without any password.
func (c *Client) String() string { return c.base.Redacted() }

// Close drops the idle connections.
func (c *Client) Close() { c.http.CloseIdleConnections() }

// Models returns the names of the server's models.
func (c *Client) Models(ctx context.Context) ([]string, error) {
	r, err := exchange[vector](ctx, c, info, nil, 0)
	if err == nil && r.ProtocolVersion != protocolVersion {
		err = fmt.Errorf("it speaks version %g of UM-Bridge, not %.1f", r.ProtocolVersion, protocolVersion)
	}
	return r.Models, err
}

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

// exchange sends a request, or without one a GET, and reads a reply of some count of numbers.
func exchange[Output any](ctx context.Context, c *Client, route Route, question *request, numbers int) (r reply[Output], err error) {
	status, text, err := c.send(ctx, route, question, mostBytes(numbers))
	if err != nil {
		return r, err
	}
	err = json.Unmarshal(text, &r)
	switch {
	case status == http.StatusBadGateway || status == http.StatusServiceUnavailable || status == http.StatusGatewayTimeout:
		return r, fmt.Errorf("%w: HTTP status %d", ErrUnreachable, status)
	case r.Error != nil:
		return r, fmt.Errorf("the server reports %w", r.Error)
	case status != http.StatusOK:
		return r, fmt.Errorf("HTTP status %d: %.200q", status, strings.Join(strings.Fields(string(text[:min(len(text), 1000)])), " "))
	case err == nil:
		return r, nil
	case errors.Is(err, ErrNotFinite) || notFinite.Match(text):
		return r, ErrNotFinite
	default:
		return r, fmt.Errorf("the reply is not in UM-Bridge's form: %.100q", text)
	}
}

func (c *Client) send(ctx context.Context, route Route, question *request, limit int64) (status int, text []byte, err error) {
	method, body := http.MethodGet, []byte(nil)
	if question != nil {
		method = http.MethodPost
		if body, err = json.Marshal(question); err != nil {
			return 0, nil, fmt.Errorf("the input: %w", errors.Unwrap(err))
		}
	}
	outgoing, err := http.NewRequestWithContext(ctx, method, c.base.JoinPath(string(route)).String(), bytes.NewReader(body))
	if err != nil {
		return 0, nil, err
	}
	outgoing.Header.Set("Content-Type", "application/json")
	response, err := c.http.Do(outgoing)
	if err == nil {
		defer response.Body.Close()
		text, err = io.ReadAll(io.LimitReader(response.Body, limit+1))
	}
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		err = wrapped.Err
	}
	switch {
	case err != nil && ctx.Err() != nil:
		return 0, nil, context.Cause(ctx)
	case err != nil:
		return 0, nil, fmt.Errorf("%w: %w", ErrUnreachable, err)
	case int64(len(text)) > limit:
		return 0, nil, fmt.Errorf("the reply has the wrong length: over %d bytes", limit)
	}
	return response.StatusCode, text, nil
}
