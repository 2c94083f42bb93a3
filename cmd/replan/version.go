package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
)

// version is what Go stamps into a build: the module's tag, or the commit's time and hash.
func version() string {
	stamp := ""
	if info, ok := debug.ReadBuildInfo(); ok {
		stamp = info.Main.Version
	}
	return fmt.Sprintf("replan %s %s %s/%s", cmp.Or(stamp, "(devel)"), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
