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
	"strings"
	"sync/atomic"
	"time"
)

// ErrUnreachable is the failure of a call that the model never answered.
var ErrUnreachable = errors.New("no answer")

// notFinite matches such numbers as Python and JavaScript print them.
var notFinite = regexp.MustCompile(`(?i)[\[,]\s*[-+]?(nan|inf|infinity)\s*[,\]]`)

// exceptionHeader is where the C++ server puts the text of an exception.
const exceptionHeader = "EXCEPTION_WHAT"

// mostIdle is short, since a server may attend to one connection until it is closed.
const mostIdle = 100 * time.Millisecond

// Client talks to one server, and to no other address: it follows no redirect
// and uses no proxy.
type Client struct {
	base *url.URL
	http http.Client
	// hangsUp says that each call has a connection of its own, for the reason in dial.go.
	hangsUp atomic.Bool
}

// NewClient checks the address, and does not connect yet.
func NewClient(address string) (*Client, error) {
	base, err := url.Parse(address)
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Hostname() == "" {
		return nil, errors.New("expected an address such as http://127.0.0.1:4242")
	}
	return &Client{base: base, http: http.Client{
		Transport:     &http.Transport{DisableCompression: true, IdleConnTimeout: mostIdle, DialContext: dial, ForceAttemptHTTP2: true},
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

// exchange sends a request, or without one a GET, and reads a reply of some count of numbers.
func exchange[Output any](ctx context.Context, c *Client, route Route, question *request, numbers int) (r reply[Output], err error) {
	a, err := c.send(ctx, route, question, mostBytes(numbers))
	if err != nil {
		return r, err
	}
	status, text := a.status, a.text
	err = json.Unmarshal(text, &r)
	switch {
	case status == http.StatusBadGateway || status == http.StatusServiceUnavailable || status == http.StatusGatewayTimeout:
		return r, fmt.Errorf("%w: HTTP status %d", ErrUnreachable, status)
	case r.Error != nil:
		return r, fmt.Errorf("the server reports %w", r.Error)
	case status != http.StatusOK && a.exception != "":
		return r, fmt.Errorf("the server reports the exception %.400q", a.exception)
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

// answer is a reply that is yet to be understood.
type answer struct {
	status    int
	exception string
	text      []byte
}

func (c *Client) send(ctx context.Context, route Route, question *request, limit int64) (a answer, err error) {
	method, body := http.MethodGet, []byte(nil)
	if question != nil {
		method = http.MethodPost
		if body, err = json.Marshal(question); err != nil {
			return a, fmt.Errorf("the input: %w", errors.Unwrap(err))
		}
	}
	outgoing, err := http.NewRequestWithContext(ctx, method, c.base.JoinPath(string(route)).String(), bytes.NewReader(body))
	if err != nil {
		return a, err
	}
	outgoing.Header.Set("Content-Type", "application/json")
	outgoing.Close = c.hangsUp.Load()
	response, err := c.http.Do(outgoing)
	if err == nil {
		if !acknowledgesAtOnce && response.Header.Get("Keep-Alive") != "" { // as the C++ server sends
			c.hangsUp.Store(true)
		}
		defer response.Body.Close()
		a.status, a.exception = response.StatusCode, response.Header.Get(exceptionHeader)
		a.text, err = io.ReadAll(io.LimitReader(response.Body, limit+1))
	}
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		err = wrapped.Err
	}
	switch {
	case err != nil && ctx.Err() != nil:
		return a, context.Cause(ctx)
	case err != nil:
		return a, fmt.Errorf("%w: %w", ErrUnreachable, err)
	case int64(len(a.text)) > limit:
		return a, fmt.Errorf("the reply has the wrong length: over %d bytes", limit)
	}
	return a, nil
}
