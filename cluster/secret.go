package cluster

import (
	"bytes"
	"crypto/ed25519"
	"crypto/hkdf"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/hex"
	"io"
	"log/slog"
	"os"
	"runtime"
	"time"

	"github.com/sboed/sboed/internal/fault"
)

const (
	minSecret = 16
	maxSecret = 4096
	// peerName is the name in every certificate. Holding the secret is the only identity.
	peerName = "sboed"
)

// Secret keys gossip encryption and mutual TLS. The zero value gives keys that
// anyone can derive, and is accepted only on loopback.
type Secret struct{ material []byte }

// GenerateSecret returns the contents of a new secret file: 256 random bits.
func GenerateSecret() []byte {
	random := make([]byte, 32)
	_, _ = rand.Read(random) // it never fails
	return append(hex.AppendEncode(nil, random), '\n')
}

// ReadSecret reads a secret file, ignoring white space at either end. An empty
// path gives the zero Secret.
func ReadSecret(path string) (Secret, error) {
	if path == "" {
		return Secret{}, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return Secret{}, fault.Inputf("secret file: %w", err)
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxSecret+1))
	if err != nil {
		return Secret{}, fault.Inputf("secret file: %w", err)
	}
	material := bytes.TrimSpace(bytes.TrimPrefix(data, []byte("\uFEFF")))
	if len(material) < minSecret || len(data) > maxSecret {
		return Secret{}, fault.Inputf("%s: a secret has %d to %d bytes; make one with the coordinator's secret command", path, minSecret, maxSecret)
	}
	if info, err := file.Stat(); err == nil && runtime.GOOS != "windows" && info.Mode().Perm()&0o004 != 0 {
		slog.Warn("every user of this machine can read the secret; run chmod 600 on it", "file", path)
	}
	return Secret{material}, nil
}

// key derives 32 bytes for one purpose, independent of those for any other.
func (s Secret) key(purpose string) []byte {
	key, err := hkdf.Key(sha256.New, s.material, nil, "sboed "+purpose, 32)
	if err != nil {
		panic(err) // only for a bad length
	}
	return key
}

// TLSConfig serves both ends of a connection. Every holder of the secret
// derives the same certificate authority, signs a key of its own with it, and
// trusts nothing else. The dates are fixed, so that wrong clocks do no harm.
func (s Secret) TLSConfig() (*tls.Config, error) {
	template := func(name string) *x509.Certificate {
		return &x509.Certificate{
			Subject: pkix.Name{CommonName: name}, BasicConstraintsValid: true,
			NotBefore: time.Unix(0, 0), NotAfter: time.Date(9999, 12, 31, 23, 59, 59, 0, time.UTC),
		}
	}
	authorityKey := ed25519.NewKeyFromSeed(s.key("certificate authority"))
	authority := template("sboed authority")
	authority.IsCA, authority.KeyUsage = true, x509.KeyUsageCertSign
	der, err := x509.CreateCertificate(rand.Reader, authority, authority, authorityKey.Public(), authorityKey)
	if err != nil {
		return nil, err
	}
	if authority, err = x509.ParseCertificate(der); err != nil {
		return nil, err
	}

	public, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		return nil, err
	}
	peer := template(peerName)
	peer.DNSNames, peer.KeyUsage = []string{peerName}, x509.KeyUsageDigitalSignature
	peer.ExtKeyUsage = []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth}
	if der, err = x509.CreateCertificate(rand.Reader, peer, authority, public, authorityKey); err != nil {
		return nil, err
	}

	trusted := x509.NewCertPool()
	trusted.AddCert(authority)
	return &tls.Config{
		MinVersion: tls.VersionTLS13, ServerName: peerName,
		Certificates: []tls.Certificate{{Certificate: [][]byte{der}, PrivateKey: private}},
		RootCAs:      trusted, ClientCAs: trusted, ClientAuth: tls.RequireAndVerifyClientCert,
	}, nil
}
