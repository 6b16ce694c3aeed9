//go:build unix

package program

import (
	"errors"
	"fmt"
	"os/exec"
	"syscall"
)

// startGroup starts cmd in a process group of its own, which end kills.
func startGroup(cmd *exec.Cmd) (end func(), err error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	release, err := startTied(cmd)
	if errors.Is(err, syscall.ENOEXEC) {
		return nil, fmt.Errorf("%w: it is for another system, or is a script with no first line such as #!/bin/sh", err)
	} else if err != nil {
		return nil, err
	}
	return func() {
		// The only error to expect is that the group is empty already.
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL)
		release()
	}, nil
}
