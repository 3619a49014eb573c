//go:build unix

package clustertest

import (
	"bytes"
	"crypto/tls"
	"io"
	"net"
	"net/http"
	"testing"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/asynkron/protoactor-go/remote"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/status"

	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/cluster"
)

func tlsConfigOf(t *testing.T, secretFile string) *tls.Config {
	t.Helper()
	return must(must(cluster.ReadSecret(secretFile))(t).TLSConfig())(t)
}

func dialActors(t *testing.T, address string, config *tls.Config) remote.RemotingClient {
	t.Helper()
	conn := must(grpc.NewClient(address, grpc.WithTransportCredentials(credentials.NewTLS(config)), grpc.WithNoProxy()))(t)
	t.Cleanup(func() { _ = conn.Close() })
	return remote.NewRemotingClient(conn)
}

// send sends one message to an actor, and returns how the stream ended.
func send(t *testing.T, client remote.RemotingClient, target, typeName string, envelope *remote.MessageEnvelope) codes.Code {
	t.Helper()
	stream, err := client.Receive(t.Context())
	if err == nil {
		_ = stream.Send(&remote.RemoteMessage{MessageType: &remote.RemoteMessage_MessageBatch{MessageBatch: &remote.MessageBatch{
			TypeNames: []string{typeName}, Targets: []*actor.PID{actor.NewPID("nonhost", target)}, Envelopes: []*remote.MessageEnvelope{envelope},
		}}})
		_ = stream.CloseSend()
		_, err = stream.Recv()
	}
	if err == io.EOF { //nolint:errorlint // gRPC returns it bare
		return codes.OK
	}
	return status.Code(err)
}

// request returns the HTTP status, or 0 if the connection was refused or cut.
func request(t *testing.T, config *tls.Config, method, url string, body []byte, length int64) int {
	t.Helper()
	r := must(http.NewRequestWithContext(t.Context(), method, url, bytes.NewReader(body)))(t)
	r.ContentLength = length
	r.Header.Set("Expect", "100-continue")
	response, err := (&http.Transport{TLSClientConfig: config, DisableKeepAlives: true, ExpectContinueTimeout: patience}).RoundTrip(r)
	if err != nil {
		return 0
	}
	defer response.Body.Close()
	return response.StatusCode
}

func TestWrongSecretGetsNothing(t *testing.T) {
	t.Parallel()
	c := newToyCluster(t)
	coordinator := c.coordinator()
	actors, files := coordinator.find(`actors=(\S+)`), "https://"+coordinator.find(`files=(\S+)`)
	coordinator.find("no workers") // the blob is on offer now
	blob := files + "/blobs/" + task.Hash(toyStudy{}.blob())

	for name, secret := range map[string]string{"another secret": newSecret(t), "no secret": ""} {
		node := c.node("--secret-file", secret)
		node.exits(2)
		node.find("different secret")

		config := tlsConfigOf(t, secret)
		config.InsecureSkipVerify = true // the refusal must be the server's
		if code := request(t, config, http.MethodGet, blob, nil, 0); code != 0 {
			t.Errorf("%s: reading a blob gave HTTP %d", name, code)
		}
		if code := request(t, config, http.MethodPut, files+"/results/key", []byte{0x12, 0}, 2); code != 0 {
			t.Errorf("%s: submitting a result gave HTTP %d", name, code)
		}
		if code := send(t, dialActors(t, actors, config), "coordinator", "sboed.wire.Outcome", &remote.MessageEnvelope{}); code != codes.Unavailable {
			t.Errorf("%s: sending a message gave %v", name, code)
		}
	}
	if code := request(t, &tls.Config{InsecureSkipVerify: true}, http.MethodGet, blob, nil, 0); code != 0 {
		t.Errorf("no certificate: reading a blob gave HTTP %d", code)
	}
	if code := request(t, tlsConfigOf(t, c.secret), http.MethodGet, blob, nil, 0); code != http.StatusOK {
		t.Errorf("the right secret: reading a blob gave HTTP %d", code)
	}
	coordinator.find("refused a process with a different secret")
	c.node()
	c.mustFinish(coordinator)
}

func TestMalformedAndOversizedMessagesHarmNothing(t *testing.T) {
	t.Parallel()
	c := newToyCluster(t)
	coordinator, node := c.coordinator(), c.node("--gate", c.gate)
	node.find("at the gate")
	config := tlsConfigOf(t, c.secret)
	noise := bytes.Repeat([]byte{0xff, 0x00, 0x07}, 400)

	for target, p := range map[string]process{"coordinator": coordinator, "node": node} {
		client := dialActors(t, p.find(`actors=(\S+)`), config)
		for _, message := range []struct {
			name, typeName string
			envelope       *remote.MessageEnvelope
			want           codes.Code
		}{
			{"empty heartbeat", "sboed.wire.Heartbeat", &remote.MessageEnvelope{}, codes.OK},
			{"empty lease", "sboed.wire.Lease", &remote.MessageEnvelope{}, codes.OK},
			{"empty outcome", "sboed.wire.Outcome", &remote.MessageEnvelope{}, codes.OK},
			{"noise", "sboed.wire.Outcome", &remote.MessageEnvelope{MessageData: noise}, codes.Unknown},
			{"unknown type", "sboed.wire.Nothing", &remote.MessageEnvelope{}, codes.InvalidArgument},
			{"foreign type", "actor.PoisonPill", &remote.MessageEnvelope{}, codes.InvalidArgument},
			{"index out of range", "sboed.wire.Ack", &remote.MessageEnvelope{Target: 7}, codes.InvalidArgument},
			{"oversized", "sboed.wire.Outcome", &remote.MessageEnvelope{MessageData: make([]byte, 20*cluster.MaxMessage)}, codes.ResourceExhausted},
		} {
			if got := send(t, client, target, message.typeName, message.envelope); got != message.want {
				t.Errorf("%s to the %s: %v, want %v", message.name, target, got, message.want)
			}
		}
		if _, err := client.ListProcesses(t.Context(), &remote.ListProcessesRequest{}); status.Code(err) != codes.Unimplemented {
			t.Errorf("diagnostic call to the %s: %v", target, err)
		}
	}

	files := coordinator.find(`files=(\S+)`)
	for length, want := range map[int64]int{int64(len(noise)): http.StatusInternalServerError, 1 << 40: http.StatusRequestEntityTooLarge} {
		if code := request(t, config, http.MethodPut, "https://"+files+"/results/key", noise, length); code != want {
			t.Errorf("upload of %d bytes of noise gave HTTP %d, want %d", length, code, want)
		}
	}
	for _, port := range [][2]string{{"udp", c.address}, {"tcp", c.address}, {"tcp", files}, {"tcp", coordinator.find(`actors=(\S+)`)}} {
		conn := must(net.Dial(port[0], port[1]))(t)
		must(conn.Write(noise))(t)
		_ = conn.Close()
	}
	c.openGate()
	c.mustFinish(coordinator)
	if node.Exited() {
		t.Error("the node has died")
	}
}
