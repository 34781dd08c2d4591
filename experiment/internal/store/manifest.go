package store

import (
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/atomicfile"
	"github.com/aggsim/aggsim/internal/build"
	"github.com/aggsim/aggsim/scenarios"
)

// formatVersion is the version of the results folder that this release writes.
const formatVersion = 1

// Manifest says which experiment a folder holds. It has all that tables and
// figures need, so a folder opens without its scenario or its input files.
type Manifest struct {
	FormatVersion int `json:"format_version"`
	// Build is the last program to add results; OtherBuilds are the earlier ones.
	Build       string   `json:"build"`
	OtherBuilds []string `json:"other_builds,omitempty"`

	Name          string             `json:"name"`
	Description   string             `json:"description"`
	Repetitions   int                `json:"repetitions"`
	Sweep         []SweptKey         `json:"sweep"`
	Strategies    []string           `json:"strategies"`
	Functions     []string           `json:"functions"`
	Baseline      string             `json:"baseline"`
	Figures       []scenarios.Figure `json:"figures"`
	FigureFormats []string           `json:"figure_formats"`
	// FigureWidth is in points, and Labels holds the labels of swept values, by key and value.
	FigureWidth float64                      `json:"figure_width_pt,omitempty"`
	Labels      map[string]map[string]string `json:"labels,omitempty"`
	// Shards is n, if the last run was a shard i/n.
	Shards int `json:"shards,omitempty"`

	Scenario     json.RawMessage `json:"scenario"`
	ScenarioYAML string          `json:"scenario_yaml"`
	// Inputs and Settings gather those of every run, as the store keeps the results of every run.
	Inputs   map[string]string `json:"inputs"`
	Settings map[string]string `json:"settings"`
	// Defaults has the default of each setting that differs from it. The first release wrote none.
	Defaults map[string]string `json:"defaults"`
	// SweptKinds has every value that a swept kind has had, by swept key.
	SweptKinds map[string][]string `json:"swept_kinds,omitempty"`
}

// SweptKey is a key of the sweep, with its values.
type SweptKey struct {
	Key    string   `json:"key"`
	Values []string `json:"values"`
}

// SweepOf returns the swept keys of a scenario.
func SweepOf(s *scenarios.Scenario) []SweptKey {
	sweep := []SweptKey{}
	for _, a := range s.Sweep {
		sweep = append(sweep, SweptKey{a.Key, a.Values})
	}
	return sweep
}

// NewManifest describes the experiment of a scenario.
func NewManifest(s *scenarios.Scenario) (*Manifest, error) {
	resolved, err := s.MarshalJSON()
	m := &Manifest{
		FormatVersion: formatVersion, Build: build.String(),
		Name: s.Name, Description: s.Description, Repetitions: s.Repetitions, Sweep: SweepOf(s),
		Strategies: s.Strategies, Functions: s.Functions, Baseline: s.Baseline,
		Figures: s.Figures, FigureFormats: s.FigureFormats, FigureWidth: s.FigureWidth, Labels: map[string]map[string]string{},
		Scenario: resolved, ScenarioYAML: s.YAML(), Inputs: s.Inputs(), Settings: s.Settings(), Defaults: s.Defaults(),
	}
	for _, a := range s.Sweep {
		if a.Labels != nil {
			m.Labels[a.Key] = a.Labels
		}
	}
	return m, err
}

// findManifest returns nil if the folder has none.
func findManifest(dir string) (*Manifest, error) {
	path := filepath.Join(dir, manifestName)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, &Refusal{err}
	}
	m := &Manifest{}
	err = json.Unmarshal(data, m)
	switch {
	case m.FormatVersion > formatVersion:
		return nil, Refuse("%s: the folder has format %d, and this aggsim reads up to %d; use a newer one",
			path, m.FormatVersion, formatVersion)
	case err != nil:
		return nil, Refuse("%s: not a manifest of aggsim, or damaged: %w", path, err)
	case m.FormatVersion < 1 || !m.plausible():
		return nil, Refuse("%s: not a manifest of aggsim, or damaged", path)
	}
	return m, nil
}

func (m *Manifest) plausible() bool {
	trials := float64(m.Repetitions)
	for _, a := range m.Sweep {
		trials *= float64(len(a.Values))
	}
	return trials >= 1 && trials <= 1e8 && len(m.Strategies) > 0 && len(m.Functions) > 0 && m.Shards >= 0 &&
		(m.FigureWidth == 0 || m.FigureWidth > 100 && m.FigureWidth < 2000)
}

// ReadManifest returns the manifest of a results folder.
func ReadManifest(dir string) (*Manifest, error) {
	m, err := findManifest(dir)
	if m == nil && err == nil {
		err = Refuse("%s is not a results folder: it has no %s", dir, manifestName)
	}
	return m, err
}

func (m *Manifest) write(dir string) error {
	return atomicfile.Write(filepath.Join(dir, manifestName), func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(m)
	})
}

// inherit takes over what an earlier manifest of the same experiment knows.
func (m *Manifest) inherit(old *Manifest) {
	m.Inputs, m.Settings, m.Defaults = union(old.Inputs, m.Inputs), union(old.Settings, m.Settings), union(old.Defaults, m.Defaults)
	kinds := old.sweptKinds()
	for key, values := range m.sweptKinds() {
		kinds[key] = sortedSet(kinds[key], values)
	}
	m.SweptKinds = kinds
	m.OtherBuilds = slices.DeleteFunc(sortedSet(m.OtherBuilds, old.OtherBuilds, []string{old.Build}),
		func(b string) bool { return b == m.Build })
}

// union returns the entries of both maps; where both have a key, b wins.
func union(a, b map[string]string) map[string]string {
	both := map[string]string{}
	maps.Copy(both, a)
	maps.Copy(both, b)
	return both
}

func sortedSet(lists ...[]string) []string {
	all := slices.Concat(lists...)
	slices.Sort(all)
	return slices.Compact(all)
}

// Claim makes dir the folder of m's experiment, unless it holds something else.
func (m *Manifest) Claim(dir string) error {
	if _, err := m.Admit(dir); err != nil { // before the lock, which would leave a file behind
		return err
	}
	unlock, err := LockTables(dir)
	if err != nil {
		return err
	}
	defer unlock()
	old, err := m.Admit(dir)
	if err != nil {
		return err
	}
	if old != nil {
		m.inherit(old)
	}
	return m.write(dir)
}

// Admit returns the folder's manifest, if it has one that m may replace.
func (m *Manifest) Admit(dir string) (*Manifest, error) {
	old, err := findManifest(dir)
	if err != nil {
		return nil, err
	}
	if old == nil {
		for _, name := range []string{"runs.csv", "summary.csv", "timings.csv", "report.html", "figures", trialsFolder} {
			if _, err := os.Stat(filepath.Join(dir, name)); err != nil {
				continue
			}
			if old, err = findManifest(dir); old != nil || err != nil { // another shard got there first
				return m.Admit(dir)
			}
			return nil, Refuse("%s has %s but no %s, so it is not aggsim's to overwrite; choose another folder with --out",
				dir, name, manifestName)
		}
		return nil, nil
	}
	if lines := old.conflicts(m); lines != nil {
		return nil, Refuse("%s holds another experiment; choose another folder with --out. What it has, against what is asked for:\n  %s",
			dir, strings.Join(lines, "\n  "))
	}
	return old, nil
}
