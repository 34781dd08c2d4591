//go:build unix

package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// batch returns a run of many quick trials.
func batch(dir string, more ...string) *exec.Cmd {
	args := []string{"run", "starter", "--out", dir, "--set", "repetitions=1500", "--set", "topology.nodes=60",
		"--set", "topology.range=60", "--set", "strategies=spt,frt", "--set", "functions=sqrt"}
	return exec.Command("aggsim", append(args, more...)...)
}

func finish(t *testing.T, dir string, more ...string) (runs []byte, said string) {
	t.Helper()
	out, err := batch(dir, more...).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	if runs, err = os.ReadFile(filepath.Join(dir, "runs.csv")); err != nil {
		t.Fatal(err)
	}
	return runs, string(out)
}

func awaitJournal(t *testing.T, dir string) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		if journals, _ := filepath.Glob(filepath.Join(dir, "store/trials/*.log")); len(journals) > 0 {
			if info, err := os.Stat(journals[0]); err == nil && info.Size() > 10_000 {
				return
			}
		}
	}
	t.Fatal("no trial was stored")
}

func TestBrokenRunsEndWithTheSameBytes(t *testing.T) {
	want, _ := finish(t, t.TempDir(), "--jobs", "1")
	resume := func(t *testing.T, dir string) {
		t.Helper()
		if got, said := finish(t, dir); !bytes.Equal(got, want) || !strings.Contains(said, "trials already") {
			t.Errorf("runs.csv differs from an unbroken run's, or nothing was kept:\n%s", said)
		}
	}
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGKILL} {
		t.Run(signal.String(), func(t *testing.T) {
			dir := t.TempDir()
			run := batch(dir)
			if err := run.Start(); err != nil {
				t.Fatal(err)
			}
			awaitJournal(t, dir)
			_ = run.Process.Signal(signal)
			_ = run.Wait()
			resume(t, dir)
		})
	}
	t.Run("full disk", func(t *testing.T) {
		dir := t.TempDir()
		limited := exec.Command("sh", append([]string{"-c", `trap '' XFSZ; ulimit -f 200; exec "$@"`, "sh"}, batch(dir).Args...)...)
		if out, _ := limited.CombinedOutput(); limited.ProcessState.ExitCode() != exitFailed ||
			!strings.Contains(string(out), "goes on from there") {
			t.Fatalf("%v:\n%s", limited.ProcessState, out)
		}
		resume(t, dir)
	})
	t.Run("two at once", func(t *testing.T) {
		dir := t.TempDir()
		other := batch(dir)
		if err := other.Start(); err != nil {
			t.Fatal(err)
		}
		awaitJournal(t, dir)
		resume(t, dir)
		if err := other.Wait(); err != nil {
			t.Error(err)
		}
	})
}
