package cluster

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"sync"
	"testing"
)

// crowd returns nodes' views of a coordinator that holds one large blob.
func crowd(t *testing.T, store Files, count int) (nodes []*Cluster, files []Files) {
	t.Helper()
	open := func() *Cluster {
		c, err := Open(Config{Listen: "127.0.0.1:0", Secret: testSecret})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(c.Close)
		return c
	}
	address, err := open().ServeFiles(store)
	for range count {
		node := open()
		client := node.NewFileClient(1)
		if err = errors.Join(err, node.ShareFiles(client)); err != nil {
			t.Fatal(err)
		}
		nodes, files = append(nodes, node), append(files, client.At(address))
	}
	return nodes, files
}

// changingBlob is right for its first readers alone, so later ones who get it
// right have it from those.
type changingBlob struct {
	oneBlob
	right int64
}

var largeBlob = bytes.Repeat([]byte("bases"), relayedSize)

func (b *changingBlob) Get(context.Context, string) ([]byte, error) {
	if b.reads.Add(1) > b.right {
		return largeBlob[1:], nil
	}
	return largeBlob, nil
}

func mustGetLargeBlob(t *testing.T, files Files) {
	t.Helper()
	sum := sha256.Sum256(largeBlob)
	if blob, err := files.Get(t.Context(), hex.EncodeToString(sum[:])); !bytes.Equal(blob, largeBlob) {
		t.Errorf("got %d bytes, %v", len(blob), err)
	}
}

func TestNodesPassLargeBlobsOn(t *testing.T) {
	_, files := crowd(t, &changingBlob{right: fanOut}, 30)
	for _, first := range files[:fanOut] {
		mustGetLargeBlob(t, first)
	}
	var others sync.WaitGroup
	for _, other := range files[fanOut:] { // at once, so that some ask a node that is still fetching
		others.Go(func() { mustGetLargeBlob(t, other) })
	}
	others.Wait()
}

func TestCoordinatorStandsInForALostRelay(t *testing.T) {
	nodes, files := crowd(t, &changingBlob{right: 100}, fanOut+1)
	for _, first := range files[:fanOut] {
		mustGetLargeBlob(t, first)
	}
	nodes[0].Close()
	mustGetLargeBlob(t, files[fanOut])
}
