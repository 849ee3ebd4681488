package transport

import (
	"bytes"
	"crypto/x509"
	"fmt"
	"maps"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/mcfboard/mcfboard/network"
)

// permissions returns what a role may publish and subscribe to. Agents and
// operators cannot subscribe to what they publish, so none sees another's posts
// or requests, and neither can publish what the others believe.
func permissions(role Role) *server.Permissions {
	publish, subscribe := []string{"mcfboard.>"}, []string{"mcfboard.>"}
	switch role {
	case Agent:
		publish, subscribe = []string{"mcfboard.post.>"}, []string{"mcfboard.board.>"}
	case Operator:
		publish, subscribe = []string{"mcfboard.control.>"}, []string{"mcfboard.event.>", "mcfboard.reply.>"}
	}
	return &server.Permissions{
		Publish:   &server.SubjectPermission{Allow: publish},
		Subscribe: &server.SubjectPermission{Allow: subscribe},
	}
}

// users returns the NATS user of every role. c must be a billboard's.
func (c *Credentials) users() []*server.User {
	var users []*server.User
	for _, root := range c.accepted() {
		for _, role := range Roles() {
			keys := root.For(role)
			users = append(users, &server.User{Username: keys.user(), Password: keys.password(), Permissions: permissions(role)})
		}
	}
	return users
}

// user differs between generations, since a NATS user has one password.
func (c *Credentials) user() string {
	if c.Generation > 0 {
		return fmt.Sprintf("mcfboard-%s-%d", c.Role, c.Generation)
	}
	return "mcfboard-" + string(c.Role)
}

// KeyOptions choose what MakeKeys makes.
type KeyOptions struct {
	// Validity is how long the certificates last. Zero makes none.
	Validity time.Duration
	// External adds the configuration of a separate NATS server.
	External bool
	// NATSCA holds the PEM authorities of that server, if it has certificates
	// of its own. Otherwise it is given one.
	NATSCA string
}

// MakeKeys returns the files of a new cluster by name: ROLE.json for each role,
// and for an external server nats.conf, nats-cert.pem and nats-key.pem.
func MakeKeys(options KeyOptions) (map[string][]byte, error) {
	root, natsFiles, err := newRoot(options)
	if err != nil {
		return nil, err
	}
	files, err := keyFiles(root, options)
	if err == nil {
		maps.Copy(files, natsFiles)
	}
	return files, err
}

// newRoot returns a billboard's credentials, and any certificate and key for an
// external server.
func newRoot(options KeyOptions) (*Credentials, map[string][]byte, error) {
	root, files := NewSecrets(), map[string][]byte{}
	root.NATSCA = options.NATSCA
	if _, err := root.clientTLS(); err != nil {
		return nil, nil, network.Invalidf("%w", err)
	}
	if options.Validity > 0 {
		if err := addCertificates(root, files, options); err != nil {
			return nil, nil, fmt.Errorf("cannot make certificates: %w", err)
		}
	}
	return root, files, nil
}

// keyFiles returns the files that follow from a billboard's credentials.
func keyFiles(root *Credentials, options KeyOptions) (map[string][]byte, error) {
	files := map[string][]byte{}
	for _, role := range Roles() {
		var text bytes.Buffer
		if err := root.For(role).Write(&text); err != nil {
			return nil, err
		}
		files[string(role)+".json"] = text.Bytes()
	}
	if options.External {
		files["nats.conf"] = externalConfig(root, root.CA != "" && root.NATSCA == "")
	}
	return files, nil
}

func addCertificates(root *Credentials, files map[string][]byte, options KeyOptions) error {
	ca, err := newAuthority(options.Validity)
	if err != nil {
		return err
	}
	root.CA = encodePEM("CERTIFICATE", ca.certificate.Raw)
	root.Certificate, root.Key, err = ca.issue("mcfboard billboard", x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth)
	if err != nil || !options.External || options.NATSCA != "" {
		return err
	}
	certificate, key, err := ca.issue("mcfboard NATS server", x509.ExtKeyUsageServerAuth)
	files["nats-cert.pem"], files["nats-key.pem"] = []byte(certificate), []byte(key)
	return err
}

// externalConfig returns a nats-server configuration with the roles' users.
func externalConfig(root *Credentials, withTLS bool) []byte {
	var text strings.Builder
	text.WriteString("# The users of one mcfboard cluster. Start nats-server in this folder with\n# -c nats.conf, or include this file in a configuration of your own.\n")
	text.WriteString("authorization {\n  users = [\n")
	for _, user := range root.users() {
		fmt.Fprintf(&text, "    {\n      user: %q\n      password: %q\n      permissions: {publish: %s, subscribe: %s}\n    }\n",
			user.Username, user.Password, subjectList(user.Permissions.Publish), subjectList(user.Permissions.Subscribe))
	}
	text.WriteString("  ]\n}\n")
	if withTLS {
		text.WriteString("tls {\n  cert_file: \"nats-cert.pem\"\n  key_file: \"nats-key.pem\"\n}\n")
	}
	return []byte(text.String())
}

func subjectList(p *server.SubjectPermission) string {
	return `["` + strings.Join(p.Allow, `", "`) + `"]`
}
