package main

import (
	"context"
	"fmt"

	"golang.org/x/sync/errgroup"

	"github.com/aggsim/aggsim/routing"
)

// proveBounds makes all that the certificates need, none of which depends on the trees.
func (a *app) proveBounds(ctx context.Context, trees *forest, o routing.BoundsOptions) (err error) {
	status := a.statusLine()
	defer status("")
	o.Progress = func(done, planned int) {
		status(fmt.Sprintf("Bounds for min(x, M): %d of %d values of M", done, planned))
	}
	if trees.bounds, err = trees.problem.BoundsWith(ctx, o); err != nil {
		return err
	}
	tasks := []func(context.Context) error{func(ctx context.Context) (err error) {
		trees.floor, err = trees.bounds.WorstRatioFloor(ctx)
		return err
	}}
	lower := make([]float64, len(trees.functions))
	for i, f := range trees.functions {
		if ok, _ := f.Canonical(); ok {
			tasks = append(tasks, func(ctx context.Context) (err error) {
				lower[i], err = trees.bounds.LowerContext(ctx, f)
				return err
			})
		}
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(o.Workers)
	for i, task := range tasks {
		group.Go(func() error { return task(ctx) }) // waits for a free worker
		status(fmt.Sprintf("Bounds for the floor and each function: at %d of %d", i+1, len(tasks)))
	}
	if err := group.Wait(); err != nil {
		return err
	}
	status("")
	trees.lower = map[string]float64{}
	for i, f := range trees.functions {
		if ok, whyNot := f.Canonical(); ok {
			trees.lower[f.Name()] = lower[i]
		} else {
			a.warn("%s is not certified: %s.", f.Name(), whyNot)
		}
	}
	return nil
}

// statusLine returns a function that replaces one line on stderr, if that is a terminal.
func (a *app) statusLine() func(text string) {
	if !a.onTerminal() {
		return func(string) {}
	}
	width := 0
	return func(text string) {
		fmt.Fprintf(a.stderr, "\r%-*s\r", width, text)
		width = len(text)
	}
}
