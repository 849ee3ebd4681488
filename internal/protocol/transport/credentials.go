// Package transport connects the processes of a cluster: credentials, the
// embedded NATS server, NATS clients and the streams between Raft replicas.
//
// Every port asks for credentials. Credentials that hold certificates use TLS on
// every connection. Those that hold none are confined to loopback unless the
// caller allows plaintext.
package transport

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/mcfboard/mcfboard/network"
)

// A Role says what the holder of credentials may do.
type Role string

// The roles. A billboard's credentials include those of the other two.
const (
	Billboard Role = "billboard"
	Agent     Role = "agent"
	Operator  Role = "operator"
)

// Roles lists every role.
func Roles() []Role { return []Role{Billboard, Agent, Operator} }

// The environment variables that name a credentials file or hold its content.
const (
	EnvCredentials     = "MCFBOARD_CREDENTIALS"
	EnvCredentialsJSON = "MCFBOARD_CREDENTIALS_JSON"
)

const (
	credentialsFormat = "mcfboard-credentials"
	// Keys that have never been rotated are written in firstVersion.
	firstVersion, credentialsVersion = 1, 2
	maxCredentialsBytes              = 1 << 20
	secretBytes                      = 32
)

// Credentials are all that one role needs to take part in one cluster.
type Credentials struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	Role    Role   `json:"role"`
	// Secret is the role's NATS password. A billboard's is the root from which
	// all passwords derive, and never leaves the process.
	Secret string `json:"secret"`
	// CA is the PEM certificate of the cluster's own authority, or empty for a
	// cluster without TLS.
	CA string `json:"ca,omitempty"`
	// NATSCA holds the PEM authorities of an external NATS cluster that has
	// certificates of its own. They are checked against the host name in its URL.
	NATSCA string `json:"nats_ca,omitempty"`
	// Certificate and Key identify a billboard. No other role has them.
	Certificate string `json:"certificate,omitempty"`
	Key         string `json:"key,omitempty"`
	// Generation counts the rotations that led to Secret. Accepts is set in a
	// billboard's credentials during one.
	Generation int           `json:"generation,omitempty"`
	Accepts    *AcceptedKeys `json:"accepts,omitempty"`
}

// NewSecrets returns the billboard credentials of a new cluster without TLS.
func NewSecrets() *Credentials {
	secret := make([]byte, secretBytes)
	rand.Read(secret)
	return &Credentials{Format: credentialsFormat, Version: firstVersion, Role: Billboard, Secret: hex.EncodeToString(secret)}
}

// For returns the credentials of a role. c must be a billboard's or that role's.
func (c *Credentials) For(role Role) *Credentials {
	if role == c.Role {
		return c
	}
	return &Credentials{Format: c.Format, Version: c.Version, Role: role, Secret: c.derive(string(role)), CA: c.CA, NATSCA: c.NATSCA, Generation: c.Generation}
}

// Require fails unless c can act in the role.
func (c *Credentials) Require(role Role) error {
	if c.Role != role && c.Role != Billboard {
		return network.Invalidf("these are %s credentials, but this command needs %s.json", c.Role, role)
	}
	return nil
}

// derive returns a secret for one purpose that reveals nothing about the others.
func (c *Credentials) derive(purpose string) string {
	return hex.EncodeToString(sign(c.Secret, purpose))
}

func sign(secret, message string) []byte {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(message))
	return mac.Sum(nil)
}

// password returns the NATS password of c's own role.
func (c *Credentials) password() string {
	if c.Role == Billboard {
		return c.derive(string(Billboard))
	}
	return c.Secret
}

// Write writes c in the form that LoadCredentials reads.
func (c *Credentials) Write(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(c)
}

// LoadCredentials reads the file at path, or for an empty path what the
// environment gives. Its errors match network.ErrInvalid and quote no secret.
func LoadCredentials(path string) (*Credentials, error) {
	source, data, err := readCredentials(path)
	if err != nil {
		return nil, network.Invalidf("%w", err)
	}
	c, err := parseCredentials(data)
	if err != nil {
		return nil, network.Invalidf("%s: %w", source, err)
	}
	return c, nil
}

func readCredentials(path string) (source string, data []byte, err error) {
	if path == "" {
		path = os.Getenv(EnvCredentials)
	}
	if path == "" {
		if text := os.Getenv(EnvCredentialsJSON); text != "" {
			return "$" + EnvCredentialsJSON, []byte(text), nil
		}
		return "", nil, fmt.Errorf("no credentials: give --credentials FILE or set %s ('mcfboard keys' makes the files)", EnvCredentials)
	}
	if path[0] == '{' {
		return "", nil, fmt.Errorf("credentials are given as the path of a file; their content belongs in %s", EnvCredentialsJSON)
	}
	file := os.Stdin
	if path != "-" {
		if file, err = os.Open(path); err == nil {
			defer file.Close()
		}
	}
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(file, maxCredentialsBytes))
	}
	if err != nil {
		return "", nil, fmt.Errorf("cannot read credentials: %w", err)
	}
	return path, data, nil
}

func parseCredentials(data []byte) (*Credentials, error) {
	var c Credentials
	err := json.Unmarshal(data, &c)
	switch {
	case c.Format == credentialsFormat && c.Version > credentialsVersion:
		return nil, fmt.Errorf("the credentials have version %d and this program reads up to %d: upgrade mcfboard", c.Version, credentialsVersion)
	case err != nil, c.Format != credentialsFormat, c.Version < 1:
		return nil, errors.New("not a credentials file ('mcfboard keys' makes them)")
	case c.Role != Billboard && c.Role != Agent && c.Role != Operator:
		return nil, fmt.Errorf("unknown role %q", c.Role)
	case len(c.Secret) < 2*secretBytes, c.Accepts != nil && len(c.Accepts.Secret) < 2*secretBytes:
		return nil, errors.New("the secret is missing or cut short")
	}
	if _, err := c.clientTLS(); err != nil {
		return nil, err
	}
	if c.Role == Billboard {
		if _, err := c.peerTLS(); err != nil {
			return nil, err
		}
	}
	return &c, nil
}
