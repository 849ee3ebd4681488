// Package sim has only tests. They run the real ledger, leader, adders and hosts
// on a simulated clock, network and log, under faults that follow from a seed,
// and compare every round and result with a solve in one process.
//
// To replay one schedule with a trace of all that happens:
//
//	go test ./internal/test/sim -run Schedules -v -seed 17
package sim
