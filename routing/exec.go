package routing

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"time"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/internal/subprocess"
)

// Exec asks an external program for the plan. The program reads the problem as
// JSON on standard input, and writes its answer as JSON on standard output;
// docs/extending.md gives both forms. It runs with the caller's rights, so
// never take Command from a source that you do not trust.
type Exec struct {
	Command []string      `json:"command" doc:"the program and its arguments, as a list; no shell reads them"`
	Timeout time.Duration `json:"timeout" min:"0s" doc:"how long the program may take for one plan; 0s means one minute"`
	// Dir is the folder that the program runs in; empty means the current one.
	Dir string `json:"-"`
}

// Validate checks that there is a program to run.
func (e Exec) Validate() error {
	if len(e.Command) == 0 || e.Command[0] == "" {
		return option.Errorf("command", "name the program to run, as in [python3, my_tree.py]")
	}
	return nil
}

// Plan implements [Strategy].
func (e Exec) Plan(ctx context.Context, p *Problem, env Env) (*Plan, error) {
	if err := e.Validate(); err != nil {
		return nil, err
	}
	seed := env.Rand.Uint32() // small enough for any language's generator and JSON reader
	question, asker := io.Pipe()
	defer question.Close()
	go func() { asker.CloseWithError(writeQuestion(asker, p, seed)) }()

	var stderr subprocess.Tail
	var plan *Plan
	answer, err := e.run(ctx, question, &stderr, subprocess.MaxAnswerBytes(p.network.Len()))
	if err == nil {
		plan, err = readAnswer(answer, p)
	}
	if err != nil {
		return nil, fmt.Errorf("program %q: %w%s", strings.Join(e.Command, " "), err, stderr.Quote())
	}
	return plan, nil
}

// run returns what the program wrote to standard output.
func (e Exec) run(ctx context.Context, stdin io.Reader, stderr io.Writer, limit int) ([]byte, error) {
	timeout := cmp.Or(e.Timeout, subprocess.DefaultTimeout)
	ctx, release := context.WithTimeoutCause(ctx, timeout, fmt.Errorf("no answer within %v; raise its timeout if it needs longer", timeout))
	defer release()
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)

	stdout := cappedWriter{limit: limit, overflow: stop}
	cmd := exec.CommandContext(ctx, e.Command[0], e.Command[1:]...)
	cmd.Dir, cmd.Stdin, cmd.Stdout, cmd.Stderr = e.Dir, stdin, &stdout, stderr
	err := subprocess.Start(cmd)
	if err == nil {
		err = subprocess.Wait(cmd)
	}
	switch {
	case ctx.Err() != nil:
		return nil, context.Cause(ctx)
	case err == nil || errors.Is(err, exec.ErrWaitDelay):
		return stdout.kept.Bytes(), nil
	}
	return nil, err
}

// cappedWriter keeps up to limit bytes, and calls overflow if more come.
type cappedWriter struct {
	kept     bytes.Buffer
	limit    int
	overflow func(error)
}

func (w *cappedWriter) Write(data []byte) (int, error) {
	if len(data) > w.limit-w.kept.Len() {
		err := fmt.Errorf("its answer is past the limit of %d MiB", w.limit>>20)
		w.overflow(err)
		return 0, err
	}
	return w.kept.Write(data)
}
