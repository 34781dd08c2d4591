package subprocess

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"time"
)

// grace is how long a program has to end by itself once its input is closed.
const grace = time.Second

// Dialogue is a program that stays running, and answers each question with one line.
type Dialogue struct {
	name    string
	stdin   io.WriteCloser
	stdout  *os.File
	answers *bufio.Scanner
	stderr  Tail
	kill    context.CancelFunc
	// ended is closed when the program has ended, and exit then says how.
	ended chan struct{}
	exit  error
}

// StartDialogue starts a program in a folder. An answer may have up to limit bytes. The caller must call Close.
func StartDialogue(command []string, dir string, limit int) (*Dialogue, error) {
	ctx, kill := context.WithCancel(context.Background())
	d := &Dialogue{name: strings.Join(command, " "), kill: kill, ended: make(chan struct{})}
	cmd := exec.CommandContext(ctx, command[0], command[1:]...)
	// The pipe of cmd.StdoutPipe would close when the program ends, with its last answer unread.
	stdout, programsEnd, err := os.Pipe()
	if err == nil {
		defer programsEnd.Close()
		cmd.Dir, cmd.Stdout, cmd.Stderr = dir, programsEnd, &d.stderr
		if d.stdin, err = cmd.StdinPipe(); err == nil {
			err = Start(cmd)
		}
	}
	if err != nil {
		kill()
		_ = stdout.Close() // nil if there is no pipe
		return nil, fmt.Errorf("program %q: %w", d.name, err)
	}
	d.stdout, d.answers = stdout, bufio.NewScanner(stdout)
	d.answers.Buffer(nil, limit)
	go func() {
		d.exit = Wait(cmd)
		close(d.ended)
	}()
	return d, nil
}

// Ask sends a question, and returns the next line that is not blank. The line
// lasts until the next call. After an error the program has been ended.
func (d *Dialogue) Ask(ctx context.Context, question []byte, timeout time.Duration) ([]byte, error) {
	ctx, release := context.WithTimeoutCause(ctx, timeout,
		fmt.Errorf("no answer within %v; it must end each answer with a newline and flush its output, or else needs a longer timeout", timeout))
	defer release()
	// Ending the program and closing the pipes ends any read or write that waits for it.
	defer context.AfterFunc(ctx, func() {
		d.kill()
		_, _ = d.stdin.Close(), d.stdout.Close()
	})()
	_, _ = d.stdin.Write(question) // a program that does not read gives no answer, and that is the better message
	for d.answers.Scan() && ctx.Err() == nil {
		if line := bytes.TrimSpace(bytes.TrimPrefix(d.answers.Bytes(), []byte("\ufeff"))); len(line) > 0 {
			return line, nil
		}
	}
	switch {
	case ctx.Err() != nil:
		return nil, d.Fail(context.Cause(ctx))
	case errors.Is(d.answers.Err(), bufio.ErrTooLong):
		return nil, d.Fail(errors.New("its answer is too long, or has no newline"))
	case !d.endsByItself():
		return nil, d.Fail(errors.New("it closed its standard output without an answer"))
	case d.exit != nil:
		return nil, d.Fail(fmt.Errorf("it ended without an answer: %w", d.exit))
	}
	return nil, d.Fail(errors.New("it ended without an answer; it must go on reading until its input ends"))
}

// Fail ends the program, and returns the cause with the program's name and the end of its standard error.
func (d *Dialogue) Fail(cause error) error {
	d.kill()
	<-d.ended
	return fmt.Errorf("program %q: %w%s", d.name, cause, d.stderr.Quote())
}

func (d *Dialogue) endsByItself() bool {
	select {
	case <-d.ended:
		return true
	case <-time.After(grace):
		return false
	}
}

// Close ends the program's input, and the program too if it does not take the hint.
func (d *Dialogue) Close() error {
	_ = d.stdin.Close() // closed already if the program has ended
	d.endsByItself()
	d.kill()
	<-d.ended
	return d.stdout.Close()
}
