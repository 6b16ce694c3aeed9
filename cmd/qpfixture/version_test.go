package main

import (
	"runtime/debug"
	"testing"
)

func TestBuilt(t *testing.T) {
	fetched := debug.Module{Version: "v0.0.0-20260102030405-0123456789ab"}
	stamp := []debug.BuildSetting{{Key: "vcs.modified", Value: "true"}, {Key: "vcs.revision", Value: "abc"}}
	for want, info := range map[[2]string]debug.BuildInfo{
		{"(devel)", "unknown"}:            {Main: debug.Module{Version: "v1.0.0", Replace: &debug.Module{Path: "../qpkit"}}},
		{"v1.2.0", "unknown"}:             {Main: debug.Module{Version: "v1.2.0"}},
		{fetched.Version, "0123456789ab"}: {Main: fetched},
		{"(devel)", "abc, with changes"}:  {Settings: stamp},
	} {
		if version, commit := built(&info); [2]string{version, commit} != want {
			t.Errorf("got %s and %s, want %s", version, commit, want)
		}
	}
}
