// Bench measures aggsim beside ns-3 and LEMON, and how it scales. It builds the
// programs in bench/peers, runs them and aggsim in turn on the same inputs on
// one core, checks that the answers agree, and prints ratios of processor time.
// The rows "program-" time the whole program by the wall clock, on one core and two.
//
//	go run ./bench                  # every row
//	go run ./bench -list
//	go run ./bench spt matching     # the rows whose names start so
//
// It needs Linux, g++, and Debian's liblemon-dev, libns3-dev and ns2.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"
)

// row is one comparison.
type row struct {
	name   string // for the command line
	work   string // what is measured
	peer   string // what it is set against
	target target
	run    func(ctx context.Context, b *bench) (outcome, error) // an error if the answers disagree
}

// outcome is what a row measured.
type outcome struct {
	ratio  float64
	detail string // the figures behind the ratio
	missed bool   // whether a second target, named in detail, was missed
}

// target bounds a row's ratio.
type target struct {
	bound   float64
	atLeast bool
	unit    string
}

// timesAsFast is a target for the peer's time over ours.
func timesAsFast(least float64) target { return target{least, true, "× as fast"} }

// timesTheTime is a target for our time over the peer's.
func timesTheTime(most float64) target { return target{most, false, "× the time"} }

func (t target) metBy(ratio float64) bool {
	if t.atLeast {
		return ratio >= t.bound
	}
	return ratio <= t.bound
}

func (t target) String() string {
	if t.atLeast {
		return fmt.Sprintf("at least %g%s", t.bound, t.unit)
	}
	return fmt.Sprintf("at most %g%s", t.bound, t.unit)
}

func allRows() []row {
	return slices.Concat(
		ns3Rows(),
		ns2Rows(),
		tschRows(),
		lemonRows(),
		programRows(),
		scaleRows(),
	)
}

func main() {
	b := &bench{}
	list := flag.Bool("list", false, "list the rows and run none")
	flag.IntVar(&b.repeats, "repeat", 3, "runs of each side, of which the fastest counts")
	flag.StringVar(&b.dir, "build", "bench/build", "folder for the peer programs and their inputs")
	stage := flag.String("stage", "", "measure one side of a scale row in this process, as in 'spt grid 10000 100'")
	flag.Parse()
	runtime.GOMAXPROCS(1)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	rows, err := pick(allRows(), flag.Args())
	switch {
	case err != nil:
	case *stage != "":
		err = b.runStage(ctx, os.Stdout, *stage)
	case *list:
		for _, r := range rows {
			fmt.Printf("%-28s %s\n", r.name, r.work)
		}
	default:
		err = report(ctx, os.Stdout, b, rows)
	}
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

// pick returns the rows whose names start with one of the prefixes, or all for none.
func pick(rows []row, prefixes []string) ([]row, error) {
	if len(prefixes) == 0 {
		return rows, nil
	}
	for _, prefix := range prefixes {
		if !slices.ContainsFunc(rows, func(r row) bool { return strings.HasPrefix(r.name, prefix) }) {
			return nil, fmt.Errorf("no row's name starts with %q; -list shows them", prefix)
		}
	}
	return slices.DeleteFunc(rows, func(r row) bool {
		return !slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(r.name, prefix) })
	}), nil
}

// report prints a Markdown table, each line as soon as it is measured. A miss is
// a result; a row that cannot run, or whose answers disagree, is an error.
func report(ctx context.Context, w io.Writer, b *bench, rows []row) error {
	fmt.Fprintln(w, "| Row | Work | Against | Target | Ratio | Met | Measured |\n|---|---|---|---|---|---|---|")
	var failures []error
	for _, r := range rows {
		o, err := r.run(ctx, b)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", r.name, err))
			continue
		}
		met := "no"
		if r.target.metBy(o.ratio) && !o.missed {
			met = "yes"
		}
		fmt.Fprintf(w, "| %s | %s | %s | %v | %.2f | %s | %s |\n", r.name, r.work, r.peer, r.target, o.ratio, met, o.detail)
	}
	return errors.Join(failures...)
}
