//go:build unix

package main

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestAReadOnlyFolderGivesItsTablesAndTheCause(t *testing.T) {
	home, err := os.MkdirTemp("", "aggsim-") //nolint:usetesting // another user cannot enter the parent of t.TempDir
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	check(err)
	setMode := func(mode fs.FileMode) {
		check(filepath.WalkDir(home, func(path string, _ fs.DirEntry, _ error) error { return os.Chmod(path, mode) }))
	}
	t.Cleanup(func() { setMode(0o755); check(os.RemoveAll(home)) })
	check(os.CopyFS(home, os.DirFS("../../experiment/testdata/format1")))
	self, err := os.Executable()
	check(err)
	program, err := os.ReadFile(self)
	check(err)
	check(os.WriteFile(filepath.Join(home, "aggsim"), program, 0o755))
	setMode(0o555)

	for _, c := range []struct {
		args   string
		status int
		want   string
	}{
		{"report results --metric frames", 0, "not written again, as it is read-only (permission denied)"},
		{"run stored.yaml --out results --set repetitions=3", exitBadInput, "cannot write to results: permission denied"},
		{"run stored.yaml --out new", exitBadInput, "cannot write to new: permission denied"},
		{"merge results --out results", exitBadInput, "cannot write to results: permission denied"},
	} {
		command := exec.Command("./aggsim", strings.Fields(c.args)...)
		command.Dir = home
		if os.Geteuid() == 0 { // root may write anywhere
			const nobody = 65534
			command.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
		}
		out, err := command.CombinedOutput()
		if command.ProcessState == nil {
			t.Skipf("cannot run as another user: %v", err)
		}
		said := string(out)
		if command.ProcessState.ExitCode() != c.status || !strings.Contains(said, c.want) || strings.Contains(said, "are stored") ||
			c.status == 0 && !strings.Contains(said, "matching") {
			t.Errorf("%s: %v, want status %d and %q:\n%s", c.args, command.ProcessState, c.status, c.want, said)
		}
	}
}
