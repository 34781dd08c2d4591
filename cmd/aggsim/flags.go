package main

import (
	"fmt"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/aggsim/aggsim/internal/shell"
	"github.com/aggsim/aggsim/scenarios"
)

const defaultScenario = "tour"

// scenarioFlags are the flags of every command that reads a scenario.
type scenarioFlags struct {
	set       []string
	allowExec bool
}

func (f *scenarioFlags) addSet(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.set, "set", nil, "override a scenario `key=value`, such as topology.nodes=400; repeatable")
}

func (f *scenarioFlags) add(cmd *cobra.Command) {
	f.addSet(cmd)
	cmd.Flags().BoolVar(&f.allowExec, "allow-exec", false, "let an exec strategy start its program")
}

func (f *scenarioFlags) options() (scenarios.Options, error) {
	o := scenarios.Options{AllowExec: f.allowExec}
	for _, pair := range f.set {
		key, value, ok := strings.Cut(pair, "=")
		if !ok || key == "" {
			return o, badInput(fmt.Errorf("--set %s: expected key=value, such as topology.nodes=400", pair))
		}
		o.Set = append(o.Set, scenarios.Override{Key: key, Value: value, Origin: "--set " + pair})
	}
	return o, nil
}

func scenarioName(args []string) string {
	if len(args) == 0 {
		return defaultScenario
	}
	return args[0]
}

func (f *scenarioFlags) load(args []string) (*scenarios.Scenario, error) {
	o, err := f.options()
	if err != nil {
		return nil, err
	}
	s, err := scenarios.Load(scenarioName(args), o)
	return s, badInput(err)
}

// command returns the words that run the same scenario again.
func (f *scenarioFlags) command(program string, args []string) []string {
	name := scenarioName(args)
	if strings.HasPrefix(name, "-") {
		name = "./" + name
	}
	words := []string{program, "run", name}
	for _, pair := range f.set {
		words = append(words, "--set", pair)
	}
	if f.allowExec {
		words = append(words, "--allow-exec")
	}
	return words
}

func defaultFolder(s *scenarios.Scenario) string {
	return filepath.Join("results", shell.FileName(s.Name))
}

func addJobs(cmd *cobra.Command, jobs *int) {
	cmd.Flags().IntVarP(jobs, "jobs", "j", 0, "use `N` cores (default all); it changes no result")
}

// useCores holds the whole program to --jobs, its garbage collector too, and returns the number of workers.
func useCores(jobs int) (int, error) {
	switch {
	case jobs < 0:
		return 0, badInput(fmt.Errorf("--jobs must be at least 1, not %d", jobs))
	case jobs == 0:
		return runtime.GOMAXPROCS(0), nil
	case jobs < runtime.GOMAXPROCS(0):
		runtime.GOMAXPROCS(jobs)
	}
	return jobs, nil
}

func completeScenario(_ *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	var names []cobra.Completion
	for _, b := range scenarios.Builtins() {
		if len(args) == 0 && typed != "" && strings.HasPrefix(b.Name, typed) {
			names = append(names, cobra.CompletionWithDesc(b.Name, b.Description))
		}
	}
	return names, cobra.ShellCompDirectiveDefault
}

func completeWith(cmd *cobra.Command, flag string, values ...string) {
	// Fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
}

// warnOfRepeats names each flag that takes one value and was given several. That
// is no error, since a script may override its own defaults so.
func (a *app) warnOfRepeats(cmd *cobra.Command, args []string) {
	flags := pflag.NewFlagSet(cmd.Name(), pflag.ContinueOnError)
	flags.AddFlagSet(cmd.Flags())
	last := map[string]string{}
	_ = flags.ParseAll(args, func(flag *pflag.Flag, value string) error { // cobra has reported any error
		name := "--" + flag.Name
		if key, setTo, _ := strings.Cut(value, "="); flag.Name == "set" {
			name, value = name+" "+key, setTo
		} else if _, repeatable := flag.Value.(pflag.SliceValue); repeatable {
			return nil
		}
		if earlier, given := last[name]; given && earlier != value {
			a.warn("%s takes one value, so %q replaces %q.", name, value, earlier)
		}
		last[name] = value
		return nil
	})
}
