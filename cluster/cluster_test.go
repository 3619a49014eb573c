package cluster

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/sboed/sboed/internal/fault"
)

var testSecret = Secret{[]byte("a secret for the tests")}

func TestReadSecret(t *testing.T) {
	read := func(contents []byte) (Secret, error) {
		path := filepath.Join(t.TempDir(), "secret")
		if err := os.WriteFile(path, contents, 0o600); err != nil {
			t.Fatal(err)
		}
		return ReadSecret(path)
	}
	generated := GenerateSecret()
	plain, err := read(generated)
	fromWindows, _ := read([]byte("\uFEFF" + strings.TrimSpace(string(generated)) + "\r\n"))
	if err != nil || !bytes.Equal(plain.key("gossip"), fromWindows.key("gossip")) {
		t.Errorf("an editor's line ending changed the secret (%v)", err)
	}
	for _, bad := range [][]byte{nil, []byte("password\n"), make([]byte, maxSecret+1)} {
		if _, err := read(bad); !fault.IsInput(err) {
			t.Errorf("a secret of %d bytes gave %v", len(bad), err)
		}
	}
}

// No socket is opened for these addresses.
func TestAddresses(t *testing.T) {
	for _, c := range []struct {
		config          Config
		bind, advertise string
	}{
		{Config{Listen: "127.0.0.1:7946"}, "127.0.0.1:7946", "127.0.0.1"},
		{Config{Listen: "[::1]:7946"}, "[::1]:7946", "::1"},
		{Config{Join: "127.0.0.1:7946"}, "127.0.0.1:0", "127.0.0.1"},
		{Config{Listen: "192.0.2.1:7946", Secret: testSecret}, "192.0.2.1:7946", "192.0.2.1"},
		{Config{Listen: ":7946", Advertise: "192.0.2.9", Secret: testSecret}, "0.0.0.0:7946", "192.0.2.9"},
		{Config{Listen: "0.0.0.0:1", Join: "127.0.0.1:7946", Secret: testSecret}, "0.0.0.0:1", "127.0.0.1"},
	} {
		bind, advertise, err := c.config.addresses()
		if err != nil || bind.String() != c.bind || advertise.String() != c.advertise {
			t.Errorf("%+v: binds %v and advertises %v (%v), want %s and %s", c.config, bind, advertise, err, c.bind, c.advertise)
		}
	}
}

func TestBadAddresses(t *testing.T) {
	for _, c := range []struct {
		config Config
		cause  string
	}{
		{Config{Listen: "0.0.0.0:7946"}, "needs --secret-file"},
		{Config{Listen: ":7946"}, "needs --secret-file"},
		{Config{Join: "192.0.2.1:7946"}, "needs --secret-file"},
		{Config{Listen: "127.0.0.1:7946", Advertise: "192.0.2.1"}, "needs --secret-file"},
		{Config{Listen: "127.0.0.1"}, "expected HOST:PORT"},
		{Config{Listen: "127.0.0.1:70000"}, "expected HOST:PORT"},
		{Config{Join: "127.0.0.1:0"}, "expected the port"},
		{Config{Listen: ":1", Advertise: "0.0.0.0", Secret: testSecret}, "can reach"},
	} {
		if _, err := Open(c.config); !fault.IsInput(err) || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%+v: got %v, want %q", c.config, err, c.cause)
		}
	}
}

func TestCacheDropsTheLeastRecentlyUsed(t *testing.T) {
	cache := newBlobCache(20)
	held := func() (hashes string) {
		for _, entry := range cache.entries {
			hashes += entry.hash
		}
		return hashes
	}
	cache.put("a", make([]byte, 10))
	cache.put("b", make([]byte, 10))
	cache.get("a")
	if cache.put("c", make([]byte, 10)); held() != "ca" {
		t.Errorf("holds %q, want c and a", held())
	}
	cache.sweep()
	cache.get("a")
	if cache.sweep(); held() != "a" {
		t.Errorf("holds %q, want only what the last run used", held())
	}
	if cache.put("d", make([]byte, 50)); held() != "d" {
		t.Errorf("holds %q, want only the oversized d", held())
	}
}

// oneBlob gives the same bytes for every hash, and has a full disk.
type oneBlob struct{ reads atomic.Int64 }

func (b *oneBlob) Get(context.Context, string) ([]byte, error) {
	b.reads.Add(1)
	return []byte("mesh"), nil
}

func (*oneBlob) Upload(context.Context, string, []byte) error { return errors.New("the disk is full") }

func TestFiles(t *testing.T) {
	c, err := Open(Config{Listen: "127.0.0.1:0", Secret: testSecret})
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	store := &oneBlob{}
	address, err := c.ServeFiles(store)
	if err != nil {
		t.Fatal(err)
	}
	files, sum := c.NewFileClient(100).At(address), sha256.Sum256([]byte("mesh"))

	var workers sync.WaitGroup
	for range 8 {
		workers.Go(func() {
			if blob, err := files.Get(t.Context(), hex.EncodeToString(sum[:])); string(blob) != "mesh" {
				t.Errorf("got %q, %v", blob, err)
			}
		})
	}
	if workers.Wait(); store.reads.Load() != 1 {
		t.Errorf("the blob was downloaded %d times", store.reads.Load())
	}
	if _, err := files.Get(t.Context(), "0123"); err == nil || !strings.Contains(err.Error(), "other content") {
		t.Errorf("a blob that does not match its hash gave %v", err)
	}
	if err := files.Upload(t.Context(), "key", []byte("result")); err == nil || !strings.Contains(err.Error(), "the disk is full") {
		t.Errorf("a refused upload gave %v", err)
	}
}
