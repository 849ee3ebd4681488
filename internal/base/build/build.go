// Package build names the build of the running program.
package build

import "runtime/debug"

const module = "github.com/mcfboard/mcfboard"

// Version returns the version that the Go tools stamped on this module, whether
// it is the program itself or one of its dependencies.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append([]*debug.Module{&info.Main}, info.Deps...) {
			if m.Path == module && m.Version != "" && m.Version != "(devel)" {
				return m.Version
			}
		}
	}
	return "v0.2.0-dev"
}
