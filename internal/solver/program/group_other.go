//go:build !unix && !windows

package program

import "os/exec"

// startGroup starts cmd. These systems have no process groups to end.
func startGroup(cmd *exec.Cmd) (end func(), err error) { return func() {}, cmd.Start() }
