// Package routers tests mcfboard against real FRR routers, each in namespaces of
// its own. It needs Linux, root, and Debian's frr and iproute2.
package routers
