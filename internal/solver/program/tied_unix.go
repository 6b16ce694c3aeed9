//go:build unix && !linux

package program

import "os/exec"

// startTied starts cmd. Here it outlives a parent that is killed.
func startTied(cmd *exec.Cmd) (release func(), err error) { return func() {}, cmd.Start() }
