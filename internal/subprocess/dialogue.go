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
	"sync/atomic"
	"time"
)

const (
	// grace is how long a program has to end by itself once its input is closed.
	grace = time.Second
	// backlog is how many lines may wait to be read. Further ones are dropped, so
	// that a program which prints too much never blocks, and goes on reading.
	backlog = 16
)

// ErrExtraAnswers says that a program answered more often than it was asked.
var ErrExtraAnswers = errors.New("it printed more answers than it was asked for, so some were taken for those of later rounds; " +
	"it must print one line for each round and none for the network, and send all other text to standard error")

// Dialogue is a program that stays running, and answers each question with one line.
//
// The nth line answers the nth question, whenever it comes. Whether a line came
// before its question would depend on scheduling, so extra answers are found by their number.
type Dialogue struct {
	name   string
	stdin  io.WriteCloser
	stdout *os.File
	stderr Tail
	kill   context.CancelFunc
	// lines is closed at the end of the output, and readErr then says why.
	lines   chan []byte
	readErr error
	// Every answer holds the marker. extra is set when one has been dropped or left over.
	marker []byte
	extra  atomic.Bool
	failed bool
	// ended is closed when the program has ended, and exit then says how.
	ended chan struct{}
	exit  error
}

// StartDialogue starts a program in a folder. An answer may have up to limit bytes, and
// holds the marker, which tells it from other text. The caller must call Close.
func StartDialogue(command []string, dir string, limit int, marker string) (*Dialogue, error) {
	ctx, kill := context.WithCancel(context.Background())
	d := &Dialogue{name: strings.Join(command, " "), kill: kill, marker: []byte(marker)}
	d.lines, d.ended = make(chan []byte, backlog), make(chan struct{})
	cmd := exec.CommandContext(ctx, command[0], command[1:]...)
	// The pipe of cmd.StdoutPipe would close when the program ends, with its last answer unread.
	stdout, programsEnd, err := os.Pipe()
	if err == nil {
		defer programsEnd.Close()
		cmd.Dir, cmd.Stdout, cmd.Stderr = dir, programsEnd, &d.stderr
		d.stdin, err = cmd.StdinPipe()
		if err == nil {
			err = Start(cmd)
		}
	}
	if err != nil {
		kill()
		_ = stdout.Close() // nil if there is no pipe
		return nil, fmt.Errorf("program %q: %w", d.name, err)
	}
	d.stdout = stdout
	go d.read(limit)
	go func() {
		d.exit = Wait(cmd)
		close(d.ended)
	}()
	return d, nil
}

// read passes on the lines that are not blank.
func (d *Dialogue) read(limit int) {
	defer close(d.lines)
	output := bufio.NewScanner(d.stdout)
	output.Buffer(nil, limit)
	for output.Scan() {
		line := bytes.TrimSpace(bytes.TrimPrefix(output.Bytes(), []byte("\ufeff")))
		if len(line) == 0 {
			continue
		}
		select {
		case d.lines <- bytes.Clone(line):
		default:
			d.discard(line)
		}
	}
	d.readErr = output.Err()
}

func (d *Dialogue) discard(line []byte) {
	if bytes.Contains(line, d.marker) {
		d.extra.Store(true)
	}
}

// Ask sends a question, and returns the next line that is not blank. After an error the caller must not ask again.
func (d *Dialogue) Ask(ctx context.Context, question []byte, timeout time.Duration) ([]byte, error) {
	if d.extra.Load() {
		return nil, ErrExtraAnswers
	}
	ctx, release := context.WithTimeoutCause(ctx, timeout,
		fmt.Errorf("no answer within %v; it must end each answer with a newline and flush its output, or else needs a longer timeout",
			timeout))
	defer release()
	// Ending the program and closing the pipes ends any read or write that waits for it.
	defer context.AfterFunc(ctx, func() {
		d.kill()
		_, _ = d.stdin.Close(), d.stdout.Close()
	})()
	_, _ = d.stdin.Write(question) // a program that does not read gives no answer, and that is the better message
	line, more := <-d.lines
	switch {
	case ctx.Err() != nil:
		return nil, d.Fail(context.Cause(ctx))
	case more:
		return line, nil
	case errors.Is(d.readErr, bufio.ErrTooLong):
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
	d.failed = true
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

// Close ends the program's input, and the program too if it does not end by
// itself. Unless the program has failed already, it returns [ErrExtraAnswers] if answers are left over.
func (d *Dialogue) Close() error {
	_ = d.stdin.Close() // closed already if the program has ended
	d.endsByItself()
	d.kill()
	<-d.ended
	defer d.stdout.Close()
	// A child that escaped may hold the pipe open.
	defer time.AfterFunc(grace, func() { _ = d.stdout.Close() }).Stop()
	for line := range d.lines {
		d.discard(line)
	}
	if d.extra.Load() && !d.failed {
		return fmt.Errorf("program %q: %w", d.name, ErrExtraAnswers)
	}
	return nil
}
