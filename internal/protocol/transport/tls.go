package transport

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/mcfboard/mcfboard/network"
)

// serverName is the name in every certificate. The authority signs for one
// cluster only, so a certificate proves membership wherever its holder runs, and
// replicas can move without new keys.
const serverName = "cluster.mcfboard.invalid"

// An authority signs a cluster's certificates. Its key is never stored.
type authority struct {
	certificate *x509.Certificate
	key         *ecdsa.PrivateKey
}

func newAuthority(validity time.Duration) (*authority, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	template := &x509.Certificate{
		Subject:   pkix.Name{CommonName: "mcfboard cluster authority"},
		NotBefore: time.Now().Add(-24 * time.Hour), // clocks differ
		NotAfter:  time.Now().Add(validity),
		KeyUsage:  x509.KeyUsageCertSign,
		IsCA:      true, BasicConstraintsValid: true, MaxPathLenZero: true,
	}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		return nil, err
	}
	certificate, err := x509.ParseCertificate(der)
	return &authority{certificate, key}, err
}

// issue returns a new certificate and its key, as PEM.
func (a *authority) issue(holder string, usage ...x509.ExtKeyUsage) (certificate, key string, err error) {
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return "", "", err
	}
	der, err := x509.CreateCertificate(rand.Reader, &x509.Certificate{
		Subject:     pkix.Name{CommonName: holder},
		DNSNames:    []string{serverName},
		NotBefore:   a.certificate.NotBefore,
		NotAfter:    a.certificate.NotAfter,
		KeyUsage:    x509.KeyUsageDigitalSignature,
		ExtKeyUsage: usage,
	}, a.certificate, private.Public(), a.key)
	if err != nil {
		return "", "", err
	}
	keyDER, err := x509.MarshalPKCS8PrivateKey(private)
	return encodePEM("CERTIFICATE", der), encodePEM("PRIVATE KEY", keyDER), err
}

func encodePEM(kind string, der []byte) string {
	return string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}))
}

func certificatePool(text string) (*x509.CertPool, error) {
	pool := x509.NewCertPool()
	if !pool.AppendCertsFromPEM([]byte(text)) {
		return nil, errors.New("the certificate authority is not a PEM certificate")
	}
	return pool, nil
}

// clientTLS returns the configuration of a NATS client, or nil without TLS.
func (c *Credentials) clientTLS() (*tls.Config, error) {
	if c.NATSCA != "" {
		pool, err := certificatePool(c.NATSCA)
		return &tls.Config{RootCAs: pool, MinVersion: tls.VersionTLS12}, err
	}
	if c.CA == "" {
		return nil, nil
	}
	pool, err := certificatePool(c.CA)
	return &tls.Config{RootCAs: pool, ServerName: serverName, MinVersion: tls.VersionTLS13}, err
}

// peerTLS returns the configuration for both ends of a connection between
// replicas, or nil without TLS.
func (c *Credentials) peerTLS() (*tls.Config, error) {
	if c.CA == "" {
		return nil, nil
	}
	pool, err := certificatePool(c.CA)
	if err != nil {
		return nil, err
	}
	pair, err := tls.X509KeyPair([]byte(c.Certificate), []byte(c.Key))
	if err != nil {
		return nil, fmt.Errorf("the billboard's certificate is damaged: %w", err)
	}
	if expiry := pair.Leaf.NotAfter; time.Now().After(expiry) {
		return nil, fmt.Errorf("the certificates expired on %s: make new ones with 'mcfboard keys'", expiry.Format(time.DateOnly))
	}
	return &tls.Config{
		Certificates: []tls.Certificate{pair},
		RootCAs:      pool, ServerName: serverName,
		ClientCAs: pool, ClientAuth: tls.RequireAndVerifyClientCert,
		MinVersion: tls.VersionTLS13,
	}, nil
}

// requireLoopback is the rule for connections without TLS. The address must be
// numeric, so that no later name look-up can change the answer.
func requireLoopback(address string) error {
	host, _, _ := net.SplitHostPort(address)
	if net.ParseIP(host).IsLoopback() {
		return nil
	}
	return network.Invalidf("%s is not a loopback address and the credentials have no certificates: "+
		"make them with 'mcfboard keys', or waive TLS with --allow-plaintext", address)
}

// listenAddress resolves an address to listen on, and applies the loopback rule
// if confined is set.
func listenAddress(address string, confined bool) (*net.TCPAddr, error) {
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s: %w", address, err)
	}
	if resolved.IP == nil {
		resolved.IP = net.IPv4zero
	}
	if confined {
		return resolved, requireLoopback(resolved.String())
	}
	return resolved, nil
}
