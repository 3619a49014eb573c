package cluster

import (
	"context"
	"fmt"
	"net"
	"strings"
	"time"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/asynkron/protoactor-go/remote"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/status"
)

const (
	// MaxMessage is the size that no actor message may exceed. Messages travel
	// in groups, and a group over the transport's limit would vanish.
	MaxMessage = 1<<20 + 4<<10
	groupSize  = 16
	maxGroup   = (groupSize + 1) * MaxMessage

	// queueSize is where a peer's send queue starts; the default takes 15 MB.
	queueSize = 64
	// pingTime is gRPC's least. A frozen peer's connection ends within twice that.
	pingTime       = 10 * time.Second
	connectTimeout = 5 * time.Second
	// flowWindow is fixed because gRPC would otherwise size it with a ping for
	// every lone message, which doubles the packets.
	flowWindow = 4 << 20
)

// ServeActors connects system to the network, and must precede its first actor.
// Only messages of the named protobuf package are let in.
func (c *Cluster) ServeActors(system *actor.ActorSystem, protoPackage string) (err error) {
	// Proto.Actor must know its port before it listens, so another process can
	// take a picked one in between.
	for range 5 {
		if err = c.startRemote(system, protoPackage); err == nil {
			return nil
		}
	}
	return fmt.Errorf("actor port: %w", err)
}

func (c *Cluster) startRemote(system *actor.ActorSystem, protoPackage string) (err error) {
	probe, err := net.Listen("tcp", c.Bind(c.config.ActorPort))
	if err != nil {
		return err
	}
	_ = probe.Close()
	host := c.bind.Addr().String()
	if c.bind.Addr().Is6() {
		host = "[" + host + "]"
	}
	config := remote.Configure(host, probe.Addr().(*net.TCPAddr).Port,
		remote.WithAdvertisedHost(c.Reach(probe.Addr())),
		remote.WithEndpointWriterBatchSize(groupSize), remote.WithEndpointWriterQueueSize(queueSize),
		remote.WithServerOptions(c.serverOptions(protoPackage)...), remote.WithDialOptions(c.dialOptions()...))
	config.MaxRetryCount = 1 // the next message dials again; retries leak connections

	defer func() {
		if reason := recover(); reason != nil { // Start's way to say that the port is taken
			err = fmt.Errorf("%v", reason)
		}
	}()
	server := remote.NewRemote(system, config)
	server.Start()
	// A graceful shutdown flushes nothing, waits for dead peers, and can panic.
	c.closers = append(c.closers, func() { server.Shutdown(false) })
	return nil
}

func (c *Cluster) dialOptions() []grpc.DialOption {
	return []grpc.DialOption{
		grpc.WithTransportCredentials(credentials.NewTLS(c.tls)),
		grpc.WithNoProxy(),
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: pingTime, Timeout: pingTime}),
		grpc.WithConnectParams(grpc.ConnectParams{Backoff: backoff.DefaultConfig, MinConnectTimeout: connectTimeout}),
	}
}

func (c *Cluster) serverOptions(protoPackage string) []grpc.ServerOption {
	return []grpc.ServerOption{
		grpc.Creds(credentials.NewTLS(c.tls)),
		grpc.MaxRecvMsgSize(maxGroup),
		grpc.ConnectionTimeout(connectTimeout),
		grpc.StaticStreamWindowSize(flowWindow), grpc.StaticConnWindowSize(flowWindow),
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: pingTime, Timeout: pingTime}),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: pingTime / 2, PermitWithoutStream: true}),
		grpc.UnaryInterceptor(refuseUnary),
		grpc.StreamInterceptor(guardStream(protoPackage)),
	}
}

// refuseUnary shields Proto.Actor's diagnostic calls, which panic.
func refuseUnary(context.Context, any, *grpc.UnaryServerInfo, grpc.UnaryHandler) (any, error) {
	return nil, status.Error(codes.Unimplemented, "only actor messages are served")
}

// guardStream ends the stream, not the process, when a message makes
// Proto.Actor panic, as an unknown type or an index out of range does.
func guardStream(protoPackage string) grpc.StreamServerInterceptor {
	return func(server any, stream grpc.ServerStream, _ *grpc.StreamServerInfo, handler grpc.StreamHandler) (err error) {
		defer func() {
			if reason := recover(); reason != nil {
				err = status.Errorf(codes.InvalidArgument, "malformed message: %v", reason)
			}
		}()
		return handler(server, filteredStream{stream, protoPackage + "."})
	}
}

// filteredStream refuses other types, among them those that stop and spawn actors.
type filteredStream struct {
	grpc.ServerStream
	prefix string
}

func (s filteredStream) RecvMsg(message any) error {
	if err := s.ServerStream.RecvMsg(message); err != nil {
		return err
	}
	received, _ := message.(*remote.RemoteMessage)
	for _, name := range received.GetMessageBatch().GetTypeNames() {
		if !strings.HasPrefix(name, s.prefix) {
			return status.Errorf(codes.InvalidArgument, "unexpected message type %q", name)
		}
	}
	return nil
}
