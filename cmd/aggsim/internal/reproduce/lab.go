package reproduce

import (
	"context"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"

	"golang.org/x/sync/errgroup"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/scenarios"
)

// fullFactor is how many times the usual samples a full run takes.
const fullFactor = 5

// lab runs the built-in scenario of one study.
type lab struct {
	Options
	name string
}

func (l *lab) samples(usual int) int {
	if l.Full {
		return fullFactor * usual
	}
	return usual
}

// scenario returns the built-in scenario, never a user's file of the same name.
func (l *lab) scenario(overrides ...scenarios.Override) (*scenarios.Scenario, error) {
	builtin, _ := scenarios.LookupBuiltin(l.name)
	o := scenarios.Options{Set: slices.Concat(l.shrink[l.name], overrides)}
	s, err := scenarios.Parse(l.name, []byte(builtin.YAML), o)
	if err != nil || !l.Full {
		return s, err
	}
	o.Set = append(o.Set, scenarios.Override{Key: "repetitions", Value: strconv.Itoa(l.samples(s.Repetitions))})
	return scenarios.Parse(l.name, []byte(builtin.YAML), o)
}

func (l *lab) folder() string { return filepath.Join(l.Dir, "experiments", l.name) }

// run runs the scenario as `aggsim run` does, and returns its runs.csv.
func (l *lab) run(ctx context.Context) (rows, error) {
	s, err := l.scenario()
	if err != nil {
		return nil, err
	}
	results, err := experiment.Run(ctx, s,
		experiment.Options{Dir: l.folder(), Workers: l.Workers, Command: []string{"aggsim", "run", l.name}})
	if err != nil {
		return nil, err
	}
	// Without its failed trials a study would be biased, and its pairs out of step.
	if failures := results.Failures; len(failures) > 0 {
		return nil, fmt.Errorf("%d trials failed; the first, %s: %s", results.Failed, failures[0].Trial, failures[0].Error)
	}
	return readRows(filepath.Join(l.folder(), "runs.csv"))
}

// trial is one field of a scenario, for a study that looks deeper than runs.csv does.
type trial struct {
	*scenarios.Instance
	point      *scenarios.Point
	repetition int
	seed       uint64
	// workers is the trial's share of the cores.
	workers int
}

func (t trial) stream(purpose string) *rand.Rand { return seed.Stream(t.seed, purpose) }

// onFields measures the field of every trial of the scenario, in parallel, and
// returns the answers by point and repetition.
func onFields[T any](
	ctx context.Context, l *lab, measure func(context.Context, trial) (T, error), overrides ...scenarios.Override,
) ([][]T, error) {
	s, err := l.scenario(overrides...)
	if err != nil {
		return nil, err
	}
	answers := make([][]T, s.Points())
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(l.Workers)
	for i := range slices.Backward(answers) { // sweeps rise, and the longest trial should start first
		answers[i] = make([]T, s.Repetitions)
		for r := range s.Repetitions {
			group.Go(func() (err error) {
				t := trial{
					repetition: r + 1, seed: seed.Derive(1, l.name, strconv.Itoa(i), strconv.Itoa(r)),
					workers: max(1, l.Workers/s.Repetitions),
				}
				if err := ctx.Err(); err != nil {
					return err
				}
				if t.point, err = s.Point(i); err != nil {
					return err
				}
				if t.Instance, err = t.point.Instance(r + 1); err != nil {
					return err
				}
				answers[i][r], err = measure(ctx, t)
				return err
			})
		}
	}
	return answers, group.Wait()
}
