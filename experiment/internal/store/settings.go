package store

import (
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// pointSettings looks up the settings at one point of a manifest's sweep.
type pointSettings struct {
	manifest *Manifest
	// swept holds the swept keys and the keys inside swept maps, folded.
	swept map[string]string
	cache map[string]setting
}

type setting struct {
	value string
	known bool
}

func newPointSettings(m *Manifest, point []string) *pointSettings {
	p := &pointSettings{manifest: m, swept: map[string]string{}, cache: map[string]setting{}}
	for i, a := range m.Sweep {
		var document yaml.Node
		if yaml.Unmarshal([]byte(point[i]), &document) == nil && len(document.Content) == 1 {
			p.addSwept(fold(a.Key), document.Content[0])
		}
	}
	for i, a := range m.Sweep { // a swept key overrides the swept map that it is in
		p.swept[fold(a.Key)] = point[i]
	}
	return p
}

func (p *pointSettings) addSwept(key string, v *yaml.Node) {
	if v.Kind == yaml.ScalarNode && v.Tag != "!!null" {
		p.swept[key] = v.Value
		// A lone name stands for the map of that kind.
		if _, given := p.swept[key+".kind"]; !given {
			p.swept[key+".kind"] = v.Value
		}
	}
	for i := 0; v.Kind == yaml.MappingNode && i+1 < len(v.Content); i += 2 {
		p.addSwept(key+"."+fold(v.Content[i].Value), v.Content[i+1])
	}
}

// may reports whether it is possible that a key's value is among values, or, if among is false, that it is not.
func (p *pointSettings) may(among bool, path, values []string) bool {
	s := p.lookup(path)
	return !s.known || among == slices.ContainsFunc(values, func(value string) bool { return sameScalar(value, s.value) })
}

func (p *pointSettings) lookup(path []string) setting {
	key := strings.Join(path, ".")
	s, ok := p.cache[key]
	if !ok {
		s = p.resolve(path, fold(key))
		p.cache[key] = s
	}
	return s
}

func (p *pointSettings) resolve(path []string, folded string) setting {
	if value, ok := p.swept[folded]; ok {
		return setting{value, true}
	}
	if slices.ContainsFunc(p.manifest.Sweep, func(a SweptKey) bool { return strings.HasPrefix(folded, fold(a.Key)+".") }) {
		return setting{} // the manifest has no defaults for the keys of a swept map
	}
	// The manifest has the kinds in the path: simulation.mac(csma).retries.
	qualified := path[0]
	for i := 1; i < len(path); i++ {
		if path[i] != "kind" {
			if kind := p.lookup(append(path[:i:i], "kind")); kind.value != "" {
				qualified += "(" + kind.value + ")"
			}
		}
		qualified += "." + path[i]
	}
	return setting{p.manifest.Settings[qualified], true}
}

func sameScalar(a, b string) bool {
	x, errA := strconv.ParseFloat(a, 64)
	y, errB := strconv.ParseFloat(b, 64)
	return fold(a) == fold(b) || errA == nil && errB == nil && x == y
}

// fold returns the form of a key or name under which its spellings in a scenario agree.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if r == '-' || r == ' ' {
			return '_'
		}
		return r
	}, strings.ToLower(name))
}
