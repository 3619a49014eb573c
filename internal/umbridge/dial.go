package umbridge

import (
	"context"
	"net"
	"runtime"
)

// The C++ server writes a reply's head and body apart, and under Nagle's algorithm holds
// the body back until the head is acknowledged. On a kept connection a system delays that
// by 40 ms or more. Linux can be told not to. Elsewhere such a server is asked to close
// the connection, which sends the body too. Tests change this, to try both.
var acknowledgesAtOnce = runtime.GOOS == "linux"

func dial(ctx context.Context, network, address string) (net.Conn, error) {
	connection, err := new(net.Dialer).DialContext(ctx, network, address)
	if tcp, ok := connection.(*net.TCPConn); ok && acknowledgesAtOnce {
		return promptConnection{tcp}, nil
	}
	return connection, err
}

// promptConnection acknowledges what it has read before it waits for more.
type promptConnection struct{ *net.TCPConn }

func (c promptConnection) Read(data []byte) (int, error) {
	if raw, err := c.SyscallConn(); err == nil {
		_ = raw.Control(acknowledge) // only time is lost without it
	}
	return c.TCPConn.Read(data)
}
