package nodelist

import (
	"slices"
	"strings"
	"unicode"

	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/nodeid"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// SuggestsLinks reports whether a name is one that people give to a list of links or neighbours.
func SuggestsLinks(name string) bool {
	name = schema.Normalize(name)
	return slices.ContainsFunc([]string{"neighbo", "adj", "link", "edge", "connect", "parent", "child", "peer", "pairs", "nexthop"},
		func(part string) bool { return strings.Contains(name, part) })
}

// MentionedIn judges a field by its samples. Numbers match numeric ids by
// chance, so unless the name suggests links, they must cover half of the nodes.
func (l *List) MentionedIn(f *schema.Field) bool {
	named := map[content.Node]bool{}
	var words, matches, groups, matrixRows int
	hasText := false
	for _, value := range f.Samples {
		nodes, count := l.named(value, f.IsList || SuggestsLinks(f.Name))
		if count >= len(l.Declared) && count <= len(l.Declared)+1 {
			matrixRows++
		}
		if words += count; f.IsList && len(nodes) < 2 {
			continue
		}
		if matches += len(nodes); len(nodes) > 1 {
			groups++
		}
		for _, v := range nodes {
			named[v], hasText = true, hasText || !text.IsNumber(l.IDs[v])
		}
	}
	expected := min(len(l.Declared), schema.MaxSamples)
	covers := 2*len(named) >= expected
	switch {
	case matrixRows == expected && expected > 2 && (f.IsList || SuggestsLinks(f.Name)):
		return true
	case SuggestsLinks(f.Name):
		return matches > 0 || f.IsList && words > 1
	case f.IsList:
		return groups > 0 && (hasText || covers)
	case hasText: // but not a copy of the ids, which names each node once
		return groups > 0 || matches > len(named)
	}
	return groups > 0 && covers && matches == words
}

// named returns the different nodes whose ids are among the words of a
// value, and the number of its words. Unless it is likely to list links, ids in
// a phrase with other words are prose ("behind Mill lane"), and do not count.
func (l *List) named(value string, isLikely bool) (nodes []content.Node, words int) {
	if text.IsNumber(value) { // its comma is a decimal one
		value = strings.ReplaceAll(value, ",", ".")
	}
	hasProse := false
	var split func(s string, separators []string)
	split = func(s string, separators []string) {
		if s = strings.TrimSpace(s); s == "" || words > 100*schema.MaxSamples {
			return
		}
		if v, known := l.Lookup(nodeid.Integer(s)); known {
			nodes, words = append(nodes, v), words+1
		} else if len(separators) == 0 {
			words, hasProse = words+1, hasProse || strings.ContainsFunc(s, unicode.IsLetter)
		} else {
			before := len(nodes)
			for part := range strings.FieldsFuncSeq(s, func(r rune) bool { return strings.ContainsRune(separators[0], r) }) {
				split(part, separators[1:])
			}
			if hasProse && !isLikely && !strings.ContainsAny(s, ":=>") {
				nodes = nodes[:before]
			}
			hasProse = false
		}
	}
	split(value, []string{"\"'[]{}\n", ",;|", ":=>() \t"})
	slices.Sort(nodes)
	return slices.Compact(nodes), words
}
