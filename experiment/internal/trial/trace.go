package trial

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/atomicfile"
	"github.com/aggsim/aggsim/scenarios"
	"github.com/aggsim/aggsim/sim"
)

// simulate runs a job, with a trace if the scenario asks for one.
func (t *trialRun) simulate(ctx context.Context, job sim.Job, s scenarios.Strategy) (*sim.Result, error) {
	if !t.Point.Trace {
		return sim.Run(ctx, job)
	}
	file, err := atomicfile.Create(filepath.Join(t.Dir, store.TracesFolder, t.traceName(s.Label, job.Function.Name())))
	if err != nil {
		return nil, storing(err)
	}
	defer file.Discard()
	job.Trace = file
	result, err := sim.Run(ctx, job)
	if full := file.Flush(); full != nil {
		return nil, storing(full)
	}
	if err != nil {
		return nil, err
	}
	return result, storing(file.Commit())
}

// traceName can be read by people, and ends in a digest that keeps it unique.
func (t *trialRun) traceName(strategy, function string) string {
	words := append([]string{strategy, function}, t.Trial.Point...)
	readable := strings.Map(func(r rune) rune {
		if r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_') {
			return r
		}
		return '-'
	}, strings.Join(words, "_"))
	return fmt.Sprintf("r%d_%.100s_%s.jsonl", t.Trial.Repetition, readable, t.Manifest.Key(t.Trial).TraceID(strategy, function))
}
