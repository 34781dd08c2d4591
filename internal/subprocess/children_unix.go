//go:build unix

package subprocess

import (
	"os/exec"
	"syscall"
)

// includeChildren gives cmd a process group of its own, which is ended as a whole.
func includeChildren(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}

func endChildren(cmd *exec.Cmd) {
	_ = cmd.Cancel() // fails in the usual case, where nothing is left
}
