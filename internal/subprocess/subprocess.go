// Package subprocess runs users' programs, so that neither they nor their
// children outlive the work, and keeps their last words for error messages.
package subprocess

import (
	"fmt"
	"os/exec"
	"strings"
	"time"
	"unicode"
)

// DefaultTimeout is how long a program may take for one answer, unless a scenario says otherwise.
const DefaultTimeout = time.Minute

// MaxAnswerBytes returns the most that a program may print in one answer about a network of so many nodes.
func MaxAnswerBytes(nodes int) int { return 16<<20 + 512*nodes }

// Start starts a command made by [exec.CommandContext], whose cancellation will end its children too.
func Start(cmd *exec.Cmd) error {
	// A child that outlives the program may hold its pipes open.
	cmd.WaitDelay = 2 * time.Second
	includeChildren(cmd)
	err := cmd.Start()
	if err != nil && len(cmd.Args) == 1 && strings.Contains(cmd.Args[0], " ") {
		return fmt.Errorf("%w; give the program and its arguments as a list, as in [python3, my_tree.py]", err)
	}
	return err
}

// Wait waits for a command that [Start] has started, and ends any children that it leaves behind.
func Wait(cmd *exec.Cmd) error {
	defer endChildren(cmd)
	return cmd.Wait()
}

// tailBytes is how much of the end of standard error an error shows.
const tailBytes = 2000

// Tail keeps the end of standard error, where a stack trace names the cause.
type Tail struct{ kept []byte }

func (w *Tail) Write(data []byte) (int, error) {
	w.kept = append(w.kept, data...)
	w.kept = w.kept[max(0, len(w.kept)-tailBytes):]
	return len(data), nil
}

// Quote formats the kept text for the end of an error, without terminal control codes.
func (w *Tail) Quote() string {
	text := strings.TrimSpace(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return -1
		}
		return r
	}, string(w.kept)))
	if text == "" {
		return ""
	}
	return "\nits standard error ends:\n  " + strings.ReplaceAll(text, "\n", "\n  ")
}
