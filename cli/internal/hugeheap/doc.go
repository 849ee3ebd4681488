// Package hugeheap asks Linux to back the start of the Go heap with huge pages.
// Importing it does so, early among the packages of a program.
//
// A solve or a replica may live for a tenth of a second, and page faults then take
// much of its time, most of all in a virtual machine. Many systems give huge pages
// only on request, and the Go runtime makes none. GODEBUG=disablethp=1, with which
// the runtime refuses them, turns this package off too.
package hugeheap
