// Package clustertest holds the tests and benchmarks that drive clusters of real
// mcfboard processes from the outside, as a user would, and break them.
//
// The oracle is exact: whatever fails, every announced round and the final flows
// must have the bits of a solve in one process.
package clustertest
