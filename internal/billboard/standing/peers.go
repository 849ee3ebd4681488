// Package standing puts together a replica of a standing cluster from its
// addresses and credentials.
package standing

import (
	"net"
	"strconv"
	"strings"

	"github.com/mcfboard/mcfboard/network"
)

// A replica has one address, HOST:PORT, where clients connect. Its other two
// ports follow that one.
const (
	defaultPort = 4222
	routeOffset = 1
	raftOffset  = 2
)

// DefaultAddress is that of a replica that is given none.
const DefaultAddress = "127.0.0.1:4222"

// MaxName is the length of the longest name of a process.
const MaxName = 63

// CheckName accepts the names that are safe in a subject, a path and a log.
func CheckName(name string) error {
	unsafe := func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') && (r < '0' || r > '9') && r != '-' && r != '_'
	}
	if name == "" || len(name) > MaxName || strings.ContainsFunc(name, unsafe) {
		return network.Invalidf("%q is not a name: use 1 to %d letters, digits, '-' and '_'", name, MaxName)
	}
	return nil
}

// ParseAddress checks HOST[:PORT] and returns it with its port. The host may be
// empty, which a listener takes for all interfaces.
func ParseAddress(text string) (string, error) {
	host, portText, err := net.SplitHostPort(text)
	if err != nil {
		host, portText = strings.Trim(text, "[]"), strconv.Itoa(defaultPort)
	}
	const maxPort = 65535 - raftOffset
	port, err := strconv.Atoi(portText)
	badHost := strings.ContainsAny(host, "/@=, ") || strings.Contains(host, ":") && net.ParseIP(host) == nil
	if text == "" || badHost || err != nil || port < 1 || port > maxPort {
		return "", network.Invalidf("%q is not an address: write HOST or HOST:PORT, with a port from 1 to %d", text, maxPort)
	}
	return net.JoinHostPort(host, strconv.Itoa(port)), nil
}

// ParsePeer reads NAME=HOST[:PORT].
func ParsePeer(text string) (name, address string, err error) {
	name, address, found := strings.Cut(strings.TrimSpace(text), "=")
	if !found {
		return "", "", network.Invalidf("%q is not a replica: write NAME=HOST or NAME=HOST:PORT", text)
	}
	if err := CheckName(name); err != nil {
		return "", "", err
	}
	if address, err = ParseAddress(address); err != nil {
		return "", "", err
	}
	if host, _, _ := net.SplitHostPort(address); host == "" || net.ParseIP(host).IsUnspecified() {
		return "", "", network.Invalidf("%q needs a host at which the other replicas can reach it", text)
	}
	return name, address, nil
}

// ParsePeers reads replicas with commas between them, and returns their addresses
// by name.
func ParsePeers(list string) (map[string]string, error) {
	peers := map[string]string{}
	for entry := range strings.SplitSeq(list, ",") {
		name, address, err := ParsePeer(entry)
		if err != nil {
			return nil, err
		}
		if _, twice := peers[name]; twice {
			return nil, network.Invalidf("%s is listed twice", name)
		}
		for other, taken := range peers {
			if overlap(address, taken) {
				return nil, network.Invalidf("%s and %s share a port: a replica uses its own and the next two", other, name)
			}
		}
		peers[name] = address
	}
	return peers, nil
}

func overlap(a, b string) bool {
	for offset := range raftOffset + 1 {
		if shiftPort(a, offset) == b || shiftPort(b, offset) == a {
			return true
		}
	}
	return false
}

// shiftPort adds to the port of an address that ParseAddress returned.
func shiftPort(address string, offset int) string {
	host, portText, _ := net.SplitHostPort(address)
	port, _ := strconv.Atoi(portText)
	return net.JoinHostPort(host, strconv.Itoa(port+offset))
}
