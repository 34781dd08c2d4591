//go:build !unix

package subprocess

import (
	"os/exec"
	"strconv"
)

// includeChildren ends cmd's tree of processes if it is cancelled. Windows has
// no process groups to signal, but ships taskkill for this.
func includeChildren(cmd *exec.Cmd) {
	cmd.Cancel = func() error {
		if exec.Command("taskkill", "/T", "/F", "/PID", strconv.Itoa(cmd.Process.Pid)).Run() == nil {
			return nil
		}
		return cmd.Process.Kill()
	}
}

// endChildren can do nothing: once the program has ended, its tree cannot be found.
func endChildren(*exec.Cmd) {}
