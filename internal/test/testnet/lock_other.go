//go:build !unix

package testnet

import "testing"

func lockTree(testing.TB) (unlock func()) { return func() {} }
