// Package scenarios reads and checks scenario files, and makes the network of each trial.
package scenarios

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/scenarios/internal/document"
	"github.com/aggsim/aggsim/sim"
)

// Scenario is a checked experiment. Goroutines may share it; its fields are
// for reading, and [Options.Set] changes them.
type Scenario struct {
	Name, Description string
	Repetitions       int
	Sweep             []Axis
	// Strategies and Functions hold the entries' names in results; a family of functions is one entry.
	Strategies, Functions []string
	// Baseline is the strategy that the others are compared with.
	Baseline      string
	Figures       []Figure
	FigureFormats []string
	// FigureWidth is the width of the figures in points, or 0 for as much of a page as each needs.
	FigureWidth float64

	options                    Options
	root, resolved             *document.Value
	axes                       []axis
	settings, defaults, inputs map[string]string
	files                      *networkFiles
	notes                      []string
}

// Options say how to read a scenario.
type Options struct {
	// Set overrides keys, in order.
	Set []Override
	// Registry holds the strategies that the scenario may name; nil means the built-in ones.
	Registry *routing.Registry
	// Protocols holds the protocols that the scenario may name; nil means the built-in ones.
	Protocols *sim.Registry
	// AllowExec lets the scenario name external programs.
	AllowExec bool
	// Dir is the folder that the scenario's paths start from. [Load] sets it to the file's own.
	Dir string
}

// Load reads a scenario file, or else the built-in scenario of that name.
func Load(name string, o Options) (*Scenario, error) {
	info, err := os.Stat(name)
	if err != nil || info.IsDir() {
		if builtin, ok := LookupBuiltin(name); ok {
			return parse(builtin.Name, builtin.YAML, o)
		}
	}
	if errors.Is(err, fs.ErrNotExist) && !strings.ContainsAny(name, `./\`) {
		return nil, fmt.Errorf("no file has this name: %s", option.Unknown("built-in scenario", name, builtinNames()))
	}
	file, err := text.Load(name, "", document.MaxBytes)
	if err != nil {
		return nil, err
	}
	o.Dir = filepath.Dir(name)
	return parseDecoded(name, file.Text, file.Guess != "", o)
}

// Parse reads a scenario from the bytes of a file; name is for error messages.
func Parse(name string, data []byte, o Options) (*Scenario, error) {
	if len(data) > document.MaxBytes {
		return nil, fmt.Errorf("%s: a scenario has at most %d bytes", name, document.MaxBytes)
	}
	decoded, err := text.Decode(name, data, "")
	if err != nil {
		return nil, err
	}
	// UTF-16 and UTF-32 have zero bytes; anything else that is not UTF-8 was a guess.
	return parseDecoded(name, decoded, !utf8.Valid(data) && !slices.Contains(data, 0), o)
}

// parseDecoded says so if the file's encoding was guessed, since names and ids may then be garbled.
func parseDecoded(name, yaml string, guessed bool, o Options) (*Scenario, error) {
	if !guessed {
		return parse(name, yaml, o)
	}
	note := filepath.Base(name) + " is not UTF-8, so it was read as Windows-1252. If its letters look wrong, save it as UTF-8."
	s, err := parse(name, yaml, o)
	if err != nil {
		return nil, fmt.Errorf("%w\n%s", err, note)
	}
	s.notes = append(s.notes, note)
	return s, nil
}

func parse(name, yaml string, o Options) (*Scenario, error) {
	root, err := readRoot(name, yaml, o.Set)
	if err != nil {
		return nil, err
	}
	s, r := &Scenario{options: o, root: root, files: &networkFiles{}}, newReader(o)
	if s.axes, err = r.readSweep(root.Get("sweep")); err != nil {
		return nil, err
	}
	first, err := s.point(r, s.choices(0))
	if err != nil {
		return nil, err
	}
	if err := s.spellSweep(r); err != nil {
		return nil, err
	}
	set := first.settings
	set.Name = cmp.Or(set.Name, strings.TrimSuffix(filepath.Base(name), filepath.Ext(name)))
	if err := s.describe(&set); err != nil {
		return nil, root.Blame("", err)
	}
	if err := s.checkFigures(); err != nil {
		return nil, err
	}
	s.resolved = s.withSweep(r.encode(set).Pruned())
	if err := s.fingerprint(r); err != nil {
		return nil, err
	}
	return s, nil
}

func readRoot(name, yaml string, overrides []Override) (*document.Value, error) {
	root, err := document.Parse(name, yaml)
	if err != nil {
		return nil, err
	}
	if root.Shape != document.Map && root.Shape != document.Null {
		return nil, root.Errorf("a scenario is keys with values, such as \"repetitions: 10\", not %s", root.Describe())
	}
	root.Shape = document.Map
	// Keys that start with x- only hold anchors.
	root.Entries = slices.DeleteFunc(root.Entries, func(e document.Entry) bool { return strings.HasPrefix(document.Fold(e.Key), "x_") })
	for _, o := range overrides {
		if root, err = o.apply(withDefaultLists(root)); err != nil {
			return nil, err
		}
	}
	return withDefaultLists(root), nil
}

// describe fills in the exported fields from the first point.
func (s *Scenario) describe(set *settings) error {
	s.Name, s.Description, s.Repetitions = set.Name, set.Description, set.Repetitions
	s.Figures, s.FigureFormats = set.Figures, set.FigureFormat
	var err error
	if s.FigureWidth, err = parseFigureWidth(set.FigureWidth); err != nil {
		return err
	}
	for _, strategy := range set.Strategies {
		s.Strategies = append(s.Strategies, strategy.Label)
	}
	for _, f := range set.Functions {
		s.Functions = append(s.Functions, f.Name())
	}
	s.Baseline = cmp.Or(set.Baseline, s.Strategies[0])
	if !slices.Contains(s.Strategies, s.Baseline) {
		var ok bool
		if s.Baseline, ok = document.Match(set.Baseline, s.Strategies); !ok {
			return option.Errorf("baseline", "%s", option.Unknown("strategy", set.Baseline, s.Strategies))
		}
	}
	if trials := s.Points() * s.Repetitions; trials > maxTrials {
		return option.Errorf("repetitions", "%d points make %d trials, and the limit is %d", s.Points(), trials, maxTrials)
	}
	return nil
}

func (s *Scenario) withSweep(resolved *document.Value) *document.Value {
	if len(s.axes) == 0 {
		return resolved
	}
	sweep := &document.Value{Shape: document.Map}
	for _, a := range s.axes {
		sweep = sweep.With(a.key(), &document.Value{Shape: document.List, Items: a.labelledValues()})
		// The defaults of the first point's kind must not pass to the other kinds.
		if parent := a.path[:len(a.path)-1]; a.path[len(parent)] == "kind" && !isEntryList(a.path[0]) {
			written := s.root
			for _, key := range parent {
				written = written.Get(key)
			}
			if written == nil {
				written = a.values[0]
			}
			resolved, _ = setter{value: written}.set(resolved, parent, 0) // the path is one of maps
		}
	}
	return resolved.With("sweep", sweep)
}

// YAML returns the scenario with its overrides and defaults written out.
func (s *Scenario) YAML() string { return s.resolved.YAML() }

// MarshalJSON returns what [Scenario.YAML] does, as JSON.
func (s *Scenario) MarshalJSON() ([]byte, error) { return s.resolved.MarshalJSON() }
