// Package walkthrough runs the walkthroughs in docs/ as a reader would.
package walkthrough
