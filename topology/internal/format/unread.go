package format

import (
	"slices"
	"strings"
	"unicode"

	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/nodeid"
)

// maxSamples is how many values of an ignored field are kept as evidence.
const maxSamples = 1000

func (f *field) sample(value string) {
	if len(f.samples) < maxSamples && value != "" {
		f.samples = append(f.samples, value)
	}
}

// ignoreList notes a list that was not read, and returns it for its items to be sampled.
func (d *decoder) ignoreList(name string) *field {
	key := "list " + name
	if d.fields[0][key] == nil {
		f := &field{name: name, isList: true}
		d.fields[0][key], d.all = f, append(d.all, f)
	}
	return d.fields[0][key]
}

// suggestsLinks reports whether a name is one that people give to a list of links or neighbours.
func suggestsLinks(name string) bool {
	name = normalize(name)
	return slices.ContainsFunc([]string{"neighbo", "adj", "link", "edge", "connect", "parent", "child", "peer", "pairs", "nexthop"},
		func(part string) bool { return strings.Contains(name, part) })
}

// findUnreadLinks looks, in a file that gave no links, for an ignored part that
// refers to its nodes. Linking all pairs would then be a guess against the evidence.
func (d *decoder) findUnreadLinks() {
	if d.hasLinks || len(d.declared) < 2 {
		d.unreadLinks = ""
		return
	}
	for _, f := range d.all {
		if d.unreadLinks == "" && !f.used && d.refersToNodes(f) {
			d.unreadLinks = text.Quote(f.name)
		}
	}
	if d.unreadLinks != "" {
		d.note("there may be links that were not read, in %s", d.unreadLinks)
	}
}

// refersToNodes judges a field by its samples. Numbers match numeric ids by
// chance, so unless the name suggests links, they must cover half of the nodes.
func (d *decoder) refersToNodes(f *field) bool {
	named := map[Node]bool{}
	var words, matches, groups, matrixRows int
	hasText := false
	for _, value := range f.samples {
		nodes, count := d.nodesNamed(value, f.isList || suggestsLinks(f.name))
		if count >= len(d.declared) && count <= len(d.declared)+1 {
			matrixRows++
		}
		if words += count; f.isList && len(nodes) < 2 {
			continue
		}
		if matches += len(nodes); len(nodes) > 1 {
			groups++
		}
		for _, v := range nodes {
			named[v], hasText = true, hasText || !text.IsNumber(d.IDs[v])
		}
	}
	expected := min(len(d.declared), maxSamples)
	covers := 2*len(named) >= expected
	switch {
	case matrixRows == expected && expected > 2 && (f.isList || suggestsLinks(f.name)):
		return true
	case suggestsLinks(f.name):
		return matches > 0 || f.isList && words > 1
	case f.isList:
		return groups > 0 && (hasText || covers)
	case hasText: // but not a copy of the ids, which names each node once
		return groups > 0 || matches > len(named)
	}
	return groups > 0 && covers && matches == words
}

// nodesNamed returns the different nodes whose ids are among the words of a
// value, and the number of its words. Unless it is likely to list links, ids in
// a phrase with other words are prose ("behind Mill lane"), and do not count.
func (d *decoder) nodesNamed(value string, isLikely bool) (nodes []Node, words int) {
	if text.IsNumber(value) { // its comma is a decimal one
		value = strings.ReplaceAll(value, ",", ".")
	}
	hasProse := false
	var split func(s string, separators []string)
	split = func(s string, separators []string) {
		if s = strings.TrimSpace(s); s == "" || words > 100*maxSamples {
			return
		}
		if v, known := d.Lookup(nodeid.Integer(s)); known {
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
