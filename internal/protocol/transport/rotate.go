package transport

import (
	"crypto/hmac"
	"crypto/x509"
	"encoding/pem"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/mcfboard/mcfboard/network"
)

// RotationSteps is how many sets of files a rotation takes. Processes with the
// files of two adjacent steps work together, and the old files are step 0.
//
//  1. Everyone uses the old keys, and accepts the new ones too.
//  2. Everyone uses the new keys, and accepts the old ones too.
//  3. Everyone has the new keys alone.
const RotationSteps = 3

// AcceptedKeys are those of another generation, which a billboard lets in.
type AcceptedKeys struct {
	Generation int    `json:"generation"`
	Secret     string `json:"secret"`
}

// RotateKeys returns the files that replace a billboard's old credentials, by names
// such as "1/agent.json". The last step's are like those of [MakeKeys].
func RotateKeys(old *Credentials, options KeyOptions) (map[string][]byte, error) {
	switch {
	case old.Accepts != nil:
		return nil, network.Invalidf("these keys are in the middle of a rotation: finish it, and use those of its step %d", RotationSteps)
	case (old.CA == "") != (options.Validity == 0), (old.NATSCA == "") != (options.NATSCA == ""):
		return nil, network.Invalidf("a rotation cannot change how a cluster uses TLS: give --no-tls and --nats-ca just if the old keys had them")
	}
	next, natsFiles, err := newRoot(options)
	if err != nil {
		return nil, err
	}
	next.Version, next.Generation = credentialsVersion, old.Generation+1
	files := map[string][]byte{}
	for i, root := range [RotationSteps]*Credentials{old.accepting(next), next.accepting(old), next} {
		step, err := keyFiles(root, options)
		if err != nil {
			return nil, err
		}
		if i > 0 {
			maps.Copy(step, natsFiles)
		}
		for name, text := range step {
			files[strconv.Itoa(i+1)+"/"+name] = text
		}
	}
	return files, nil
}

// accepting returns a billboard's credentials that trust and let in another's too.
func (c Credentials) accepting(other *Credentials) *Credentials {
	c.Version, c.Accepts = credentialsVersion, &AcceptedKeys{other.Generation, other.Secret}
	c.CA, c.NATSCA = c.CA+other.CA, c.NATSCA+other.NATSCA
	return &c
}

// accepted returns a billboard's own secret and any other that it lets in.
func (c *Credentials) accepted() []*Credentials {
	if c.Accepts == nil {
		return []*Credentials{c}
	}
	return []*Credentials{c, {Role: Billboard, Generation: c.Accepts.Generation, Secret: c.Accepts.Secret}}
}

// routeGuard lets in the brokers that have an accepted secret.
type routeGuard struct{ *Credentials }

func (g routeGuard) Check(route server.ClientAuthentication) bool {
	given := route.GetOpts()
	return given.Username == routeUser && slices.ContainsFunc(g.accepted(), func(c *Credentials) bool {
		return hmac.Equal([]byte(given.Password), []byte(c.derive("route")))
	})
}

// Expiry returns when a billboard's certificate ends, which is zero without one.
func (c *Credentials) Expiry() time.Time {
	if block, _ := pem.Decode([]byte(c.Certificate)); block != nil {
		if certificate, err := x509.ParseCertificate(block.Bytes); err == nil {
			return certificate.NotAfter
		}
	}
	return time.Time{}
}
