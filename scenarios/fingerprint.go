package scenarios

import (
	"maps"
	"slices"

	"github.com/aggsim/aggsim/scenarios/internal/document"
)

// Settings returns, by dotted key, every setting that shapes a result and is
// not swept. A file stands for its digest. A key that belongs to a kind has the
// kind in its path, as in simulation.mac(csma).retries. Two scenarios that sweep the same
// keys, and agree on the settings and [Scenario.Inputs] that both have, give
// the same result wherever their trials and strategies meet.
func (s *Scenario) Settings() map[string]string { return maps.Clone(s.settings) }

// Defaults returns the default of each of the [Scenario.Settings] that differs
// from it. A release that does not know a key computes what its default gives.
func (s *Scenario) Defaults() map[string]string { return maps.Clone(s.defaults) }

// Inputs returns the digest of each input file, by its path as written.
func (s *Scenario) Inputs() map[string]string { return maps.Clone(s.inputs) }

// fingerprinter gathers the settings and inputs of all points.
type fingerprinter struct {
	*Scenario
	reader  *reader
	swept   []string
	digests map[string]string // by resolved path
}

func (s *Scenario) fingerprint(r *reader) error {
	f := fingerprinter{Scenario: s, reader: r, digests: map[string]string{}}
	s.settings, s.defaults, s.inputs = map[string]string{}, map[string]string{}, map[string]string{}
	for _, a := range s.axes {
		f.swept = append(f.swept, document.Fold(a.key()))
	}
	defaults := map[string]string{}
	for i := range s.Points() {
		p, err := s.point(r, s.choices(i))
		if err != nil {
			return err
		}
		if err := f.addInputs(p); err != nil {
			return err
		}
		known := len(s.settings)
		if f.addSettings(s.settings, p.settings, p); len(s.settings) > known {
			for _, level := range r.defaultsFor(p.settings) {
				f.addSettings(defaults, level, p)
			}
		}
	}
	for key, value := range s.settings {
		if value != defaults[key] {
			s.defaults[key] = defaults[key]
		}
	}
	return nil
}

func (f fingerprinter) addInputs(p *Point) error {
	for _, path := range slices.Sorted(maps.Keys(f.reader.Paths)) {
		if written := f.reader.Paths[path]; f.digests[path] == "" {
			sum, err := digest(path)
			if err != nil {
				return written.Errorf("cannot read %s: %v", path, err)
			}
			if t := p.settings.Topology; sum == unreadStream && path == t.Path {
				sum = f.files.digestNetwork(path, t.ReadOptions)
			}
			f.digests[path], f.inputs[written.Text] = sum, sum
		}
	}
	for _, s := range p.Strategies {
		f.addProgram(s)
	}
	return nil
}

// addSettings records the keys of set. Its strategies and functions go by the names that they have in p.
func (f fingerprinter) addSettings(into map[string]string, set settings, p *Point) {
	for _, e := range f.reader.encode(set).Entries {
		switch {
		case isEntryList(e.Key):
			for i, entry := range e.Value.Items {
				key := e.Key + "."
				if e.Key == "strategies" {
					key += p.Strategies[i].Label
				} else {
					key += p.Functions[i].Name()
				}
				f.walk(into, entry.Without("label"), key, key)
			}
		case !presentational(e.Key):
			f.walk(into, e.Value, e.Key, e.Key)
		}
	}
}

// walk records the settings under v, whose key is plain without kinds and qualified with them.
func (f fingerprinter) walk(into map[string]string, v *document.Value, plain, qualified string) {
	if len(f.swept) > 0 && slices.Contains(f.swept, document.Fold(plain)) {
		return
	}
	if v.Shape == document.Map {
		inside := qualified
		if kind := v.Get("kind"); kind != nil {
			inside += "(" + kind.Text + ")"
		}
		for _, e := range v.Entries {
			if e.Key == "kind" {
				f.walk(into, e.Value, plain+".kind", qualified+".kind")
			} else {
				f.walk(into, e.Value, plain+"."+e.Key, inside+"."+e.Key)
			}
		}
		return
	}
	if _, known := into[qualified]; known {
		return
	}
	switch {
	case v.Path != "":
		into[qualified] = f.digests[v.Path]
	case v.Shape == document.Null:
		into[qualified] = ""
	default:
		into[qualified] = v.Inline()
	}
}
