// Package release tests that what release e61d0b9 stored and offered still works.
// That release wrote all of testdata, by the script testdata/record.sh. The files
// are never written again: a later release gets a folder of its own.
package release
