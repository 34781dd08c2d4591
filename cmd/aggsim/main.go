// Command aggsim simulates data aggregation in sensor networks, and proves how
// near a tree is to the optimum for every concave function.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/build"
	"github.com/aggsim/aggsim/internal/table"
)

// The exit statuses, beside 0.
const (
	exitFailed   = 1
	exitBadInput = 2
)

func main() {
	// Small trials leave little on the heap, so the collector would run all the
	// time and take the other core. This block is never touched, so it costs no memory.
	ballast := make([]byte, 32<<20)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once
	status := (&app{stdout: os.Stdout, stderr: os.Stderr}).main(ctx, os.Args[1:])
	runtime.KeepAlive(ballast)
	os.Exit(status)
}

// app is one run of the program. Results go to stdout; progress and warnings to stderr.
type app struct{ stdout, stderr io.Writer }

// badInput marks an error as the user's to mend.
func badInput(err error) error {
	if err == nil {
		return nil
	}
	return &experiment.InputError{Err: err}
}

func (a *app) main(ctx context.Context, args []string) int {
	root, started := a.rootCommand(), false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		started = err == nil
		a.warnOfRepeats(cmd, args)
		return err
	}
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	a.warn("aggsim: %v", err)
	if !started {
		a.warn("See `%s --help`.", cmd.CommandPath())
	}
	if !started || errors.As(err, new(*experiment.InputError)) {
		return exitBadInput
	}
	return exitFailed
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "aggsim",
		Short: "Simulate data aggregation in sensor networks, and prove how good a tree is",
		Example: `  aggsim run                     the built-in tour
  aggsim init my.yaml            a commented scenario, to edit
  aggsim run my.yaml
  aggsim tree motes.csv --range 8 --strategy minimax --certify
  aggsim plan motes.csv --range 8 --period 5m --out plan`,
		Version:       build.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.AddCommand(
		a.runCommand(),
		a.treeCommand(),
		a.planCommand(),
		a.reproduceCommand(),
		a.reportCommand(),
		a.mergeCommand(),
		a.submitCommand(),
		a.generateCommand(),
		a.initCommand(),
		a.validateCommand(),
		a.listCommand(),
		a.schemaCommand(),
		a.versionCommand(),
	)
	return root
}

// warn prints to stderr, without the control characters that a user's file may hold.
func (a *app) warn(format string, args ...any) {
	for line := range strings.SplitSeq(fmt.Sprintf(format, args...), "\n") {
		fmt.Fprintln(a.stderr, table.Printable(line))
	}
}

func (a *app) versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the build",
		Example: "  aggsim version",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			_, err := fmt.Fprintln(a.stdout, "aggsim", build.String())
			return err
		},
	}
}
