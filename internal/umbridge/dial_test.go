package umbridge

import (
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
)

// likeCpp starts a server with the habits of UM-Bridge's in C++, whose model throws an
// exception unless it is "". It counts its connections.
func likeCpp(tb testing.TB, exception string) (url string, connections *atomic.Int64) {
	tb.Helper()
	model, connections := handlerOf(product{}, 1), new(atomic.Int64)
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if w.Header().Set("Keep-Alive", "timeout=5, max=5"); exception != "" && r.URL.Path == "/Evaluate" {
			w.Header()[exceptionHeader] = []string{exception}
			w.WriteHeader(http.StatusInternalServerError)
			return
		}
		reply := httptest.NewRecorder()
		model.ServeHTTP(reply, r)
		w.Header().Set("Content-Length", strconv.Itoa(reply.Body.Len()))
		_ = http.NewResponseController(w).Flush()
		_, _ = reply.Body.WriteTo(w)
	}))
	server.Config.ConnState = func(connection net.Conn, state http.ConnState) {
		if state == http.StateNew {
			connections.Add(1)
			_ = connection.(*net.TCPConn).SetNoDelay(false)
		}
	}
	server.Start()
	tb.Cleanup(server.Close)
	return server.URL, connections
}

func productAt(tb testing.TB, url string, acknowledges bool) *Remote {
	tb.Helper()
	original := acknowledgesAtOnce
	tb.Cleanup(func() { acknowledgesAtOnce = original })
	acknowledgesAtOnce = acknowledges
	client, err := NewClient(url)
	if err != nil {
		tb.Fatal(err)
	}
	return client.Remote("forward", nil, product{}.Shape())
}

func TestAnExceptionOfCppIsShown(t *testing.T) {
	url, _ := likeCpp(t, "the mesh is tangled")
	if _, err := productAt(t, url, true).Evaluate(t.Context(), []float64{1, 2}); !strings.Contains(fmt.Sprint(err), `exception "the mesh is tangled"`) {
		t.Errorf("the call fails with %v", err)
	}
}

func TestConnectionsAreKeptOnlyWhereThatIsQuick(t *testing.T) {
	const calls = 20
	for _, acknowledges := range []bool{true, false} {
		url, connections := likeCpp(t, "")
		m := productAt(t, url, acknowledges)
		for range calls {
			if outputs, err := m.Evaluate(t.Context(), []float64{2, 3}); err != nil || outputs[0][0] != 6 {
				t.Fatalf("the call gives %v, %v", outputs, err)
			}
		}
		// The first reply shows what server it is.
		if kept := connections.Load() < calls-1; kept != acknowledges {
			t.Errorf("acknowledging at once %v: %d connections for %d calls", acknowledges, connections.Load(), calls)
		}
	}
}

func BenchmarkCallUnderNagle(b *testing.B) {
	for _, way := range []string{"acknowledging", "hanging up", "net/http"} {
		b.Run(way, func(b *testing.B) {
			url, _ := likeCpp(b, "")
			m := productAt(b, url, way != "hanging up")
			if way == "net/http" {
				m.client.http.Transport = new(http.Transport)
			}
			for b.Loop() {
				if _, err := m.Evaluate(b.Context(), []float64{2, 3}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
