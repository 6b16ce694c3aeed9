//go:build unix

package program

import (
	"os/exec"
	"syscall"
)

// startGroup starts cmd in a process group of its own, which end kills.
func startGroup(cmd *exec.Cmd) (end func(), err error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	// The only error to expect is that the group is empty already.
	return func() { _ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }, nil
}
