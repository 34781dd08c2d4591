package store

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// conflicts lists why the results of two manifests must not be mixed. Each line has m's value first.
func (m *Manifest) conflicts(other *Manifest) []string {
	var lines []string
	if a, b := m.sweptKeys(), other.sweptKeys(); a != b {
		lines = append(lines, contrast("swept keys", a, b))
	}
	sameSweep := lines == nil
	for _, key := range slices.Sorted(maps.Keys(union(m.Settings, other.Settings))) {
		a, inA := m.Settings[key]
		b, inB := other.Settings[key]
		switch {
		case inA && inB:
		case sameSweep && inA && other.hasOwnerOf(key):
			b = m.defaultOf(key)
		case sameSweep && inB && m.hasOwnerOf(key):
			a = other.defaultOf(key)
		default:
			continue
		}
		switch {
		case sameValue(a, b):
		case strings.HasPrefix(a, "sha256:") && strings.HasPrefix(b, "sha256:"):
			lines = append(lines, withoutKinds(key)+": the file's contents differ")
		default:
			lines = append(lines, contrast(withoutKinds(key), a, b))
		}
	}
	for _, path := range slices.Sorted(maps.Keys(m.Inputs)) {
		switch sum, ok := other.Inputs[path]; {
		case !ok || sum == m.Inputs[path]:
		case m.Inputs[path] == "stream":
			lines = append(lines, "the input "+path+" was a pipe whose contents were not recorded")
		default:
			lines = append(lines, "the input file "+path+" has changed")
		}
	}
	return lines
}

// defaultOf returns the value that one of m's settings had in builds that did not know its key.
func (m *Manifest) defaultOf(key string) string {
	if value, differs := m.Defaults[key]; differs || m.Defaults == nil {
		return value // without Defaults, only "not set" is known to be a default
	}
	return m.Settings[key]
}

// hasOwnerOf reports whether m has the strategy, function or kind that a setting
// belongs to. If it has not, the setting concerns none of its rows.
func (m *Manifest) hasOwnerOf(key string) bool {
	end := strings.LastIndex(key, ").")
	start := strings.LastIndex(key[:max(end, 0)], "(")
	if start < 0 {
		return !strings.HasPrefix(key, "strategies.") && !strings.HasPrefix(key, "functions.")
	}
	for sibling := range m.Settings {
		if strings.HasPrefix(sibling, key[:end+2]) {
			return true
		}
	}
	kindKey, kind := key[:start]+".kind", key[start+1:end]
	if stored, ok := m.Settings[kindKey]; ok {
		return stored == kind
	}
	for swept, kinds := range m.sweptKinds() {
		if fold(swept) == fold(kindKey) || fold(swept) == fold(withoutKinds(kindKey)) {
			return slices.Contains(kinds, kind)
		}
	}
	return m.hasOwnerOf(kindKey) // m may be older than the whole section
}

// sweptKinds returns the values that each swept kind has now or had in an earlier run.
func (m *Manifest) sweptKinds() map[string][]string {
	kinds := map[string][]string{}
	for _, a := range m.Sweep {
		if strings.HasSuffix(a.Key, ".kind") {
			kinds[a.Key] = sortedSet(m.SweptKinds[a.Key], a.Values)
		}
	}
	return kinds
}

// sameValue compares two settings. The entries of a list, such as failures.at,
// may have gained keys between two builds; these are zero by default.
func sameValue(a, b string) bool {
	if a == b {
		return true
	}
	var listA, listB []map[string]yaml.Node
	if !strings.HasPrefix(a, "[{") || yaml.Unmarshal([]byte(a), &listA) != nil || yaml.Unmarshal([]byte(b), &listB) != nil {
		return false
	}
	return slices.EqualFunc(listA, listB, func(x, y map[string]yaml.Node) bool { return agreesWith(x, y) && agreesWith(y, x) })
}

// agreesWith reports whether each key of x has the same value in y, or is zero and missing from y.
func agreesWith(x, y map[string]yaml.Node) bool {
	for key, value := range x {
		other, shared := y[key]
		zero := value.Kind == yaml.ScalarNode && slices.Contains([]string{"", "null", "0", "0s", "false"}, value.Value)
		if shared && !sameNode(&value, &other) || !shared && !zero {
			return false
		}
	}
	return true
}

func sameNode(a, b *yaml.Node) bool {
	return a.Kind == b.Kind && a.Value == b.Value && slices.EqualFunc(a.Content, b.Content, sameNode)
}

// extentConflicts lists where two manifests of one experiment plan different trials.
func (m *Manifest) extentConflicts(other *Manifest) []string {
	var lines []string
	for _, c := range [][3]string{
		{"repetitions", fmt.Sprint(m.Repetitions), fmt.Sprint(other.Repetitions)},
		{"sweep", fmt.Sprint(m.Sweep), fmt.Sprint(other.Sweep)},
		{"strategies", strings.Join(m.Strategies, ", "), strings.Join(other.Strategies, ", ")},
		{"functions", strings.Join(m.Functions, ", "), strings.Join(other.Functions, ", ")},
	} {
		if c[1] != c[2] {
			lines = append(lines, contrast(c[0], c[1], c[2]))
		}
	}
	return lines
}

func contrast(what, a, b string) string {
	show := func(value string) string {
		if value == "" {
			return "not set"
		}
		return fmt.Sprintf("%.200s", value)
	}
	return fmt.Sprintf("%s: %s, against %s", what, show(a), show(b))
}

func (m *Manifest) sweptKeys() string {
	return strings.Join(slices.Sorted(slices.Values(m.Keys())), ", ")
}

// withoutKinds turns simulation.mac(csma).retries into the key that users write.
func withoutKinds(key string) string {
	for {
		end := strings.LastIndex(key, ").")
		start := strings.LastIndex(key[:max(end, 0)], "(")
		if start < 0 || strings.ContainsAny(key[start:end], "=0123456789") && !strings.HasSuffix(key[:start], "radio") {
			return key
		}
		key = key[:start] + key[end+1:]
	}
}
