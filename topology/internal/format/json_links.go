package format

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/text"
)

// readLinkList reads "links" or "edges". Files for old and new NetworkX alike have the same list under both.
func (j *jsonReader) readLinkList() error {
	start := j.offset
	if j.linkList != "" && strings.HasPrefix(j.file.Text[start:], j.linkList) {
		return j.SkipValue()
	}
	if j.PeekKind() == '{' && j.adjacencyForm(start) != notAdjacency {
		return j.members(func(id string) error { return j.readNeighboursOf(id, false) })
	}
	err := j.members(func(string) error { return j.readLink() })
	j.linkList = j.file.Text[start:j.end()]
	return err
}

func (j *jsonReader) readLink() error {
	var r record
	j.mark()
	if err := j.readValues(&r, true); err != nil {
		return err
	}
	return j.addLink(&r)
}

// resolveIndices follows D3 and NetworkX 1, whose links name a node by its
// place in the list. It applies only if no link names a node by its id.
func (j *jsonReader) resolveIndices() {
	if j.unnamed > 0 || len(j.declared) == len(j.nodes) {
		return
	}
	node := make([]Node, len(j.nodes))
	for _, l := range j.links {
		for _, v := range [...]Node{l.U, l.V} {
			i, err := strconv.Atoi(j.IDs[v])
			if j.nodes[v].declared || err != nil || i < 0 || i >= len(j.declared) {
				return
			}
			node[v] = j.declared[i]
		}
	}
	for i, l := range j.links {
		j.nodes[l.U].declared, j.nodes[l.V].declared = true, true
		j.links[i].U, j.links[i].V = node[l.U], node[l.V]
	}
	for i, a := range j.arcs {
		j.arcs[i].From, j.arcs[i].To = node[a.From], node[a.To]
	}
	j.note("links name nodes by their place in the list, from 0")
}

// readSubtree reads NetworkX's tree form, in which a node holds its children.
func (j *jsonReader) readSubtree(parent Node, depth int) error {
	if j.mark(); depth > maxDepth {
		return j.errorf("the tree is deeper than the limit of %d", maxDepth)
	}
	var r record
	lists := len(j.fallback)
	if err := j.readValues(&r, false); err != nil {
		return err
	}
	if err := j.addNode(&r); err != nil {
		return err
	}
	v, nested := j.lastDeclared(), slices.Clone(j.fallback[lists:])
	if j.fallback = j.fallback[:lists]; parent == graph.None {
		j.roots = []Node{v}
	} else if err := j.addEdge(v, parent, &record{}); err != nil {
		return err
	}
	for _, list := range nested {
		if children := j.at(list.offset); list.field.name == "children" {
			list.field.used = true
			if err := children.members(func(string) error { return children.readSubtree(v, depth+1) }); err != nil {
				return err
			}
		}
	}
	if depth == 0 && j.sinks == nil {
		j.sinks = j.roots
	}
	return nil
}

type adjacencyForm uint8

const (
	notAdjacency adjacencyForm = iota
	adjacency
	numberPairs // they could as well be positions
)

// adjacencyForm tells whether the object at offset maps ids to their
// neighbours, as NetworkX's dictionaries of lists and of dictionaries do.
func (j *jsonReader) adjacencyForm(offset int) adjacencyForm {
	ahead := newJSONCursor(j.file.Text, offset)
	keys, lengths := map[string]bool{}, map[int]bool{}
	var arcs [][2]string
	numeric := true
	err := ahead.each(func(id string) error {
		isArray, before := ahead.PeekKind() == '[', len(arcs)
		if keys[id] = true; !isCollection(ahead.PeekKind()) || namesNodeList(id) || namesLinkList(id) {
			return errStop
		}
		err := ahead.each(func(neighbour string) (err error) {
			kind := ahead.PeekKind()
			if !isArray && kind != '{' && j.isKnown(neighbour) && !keys[neighbour] || isArray && kind == '{' {
				return errStop
			}
			if isArray {
				neighbour, err = ahead.id()
			} else {
				err = ahead.SkipValue()
			}
			if isArray && kind == '0' && strings.Contains(neighbour, ".") && !keys[neighbour] {
				return errStop
			}
			arcs, numeric = append(arcs, [2]string{id, neighbour}), numeric && isArray && kind == '0'
			return err
		})
		lengths[len(arcs)-before] = true
		return err
	})
	if err != nil || arcs == nil || slices.ContainsFunc(arcs, func(a [2]string) bool { return !keys[a[1]] }) {
		return notAdjacency
	}
	if delete(lengths, 2); !numeric || len(lengths) > 1 || len(lengths) == 1 && !lengths[3] {
		return adjacency
	}
	listed := map[[2]string]bool{}
	for _, a := range arcs {
		listed[a] = true
	}
	if j.options.Format != "edges" && slices.ContainsFunc(arcs, func(a [2]string) bool { return a[0] == a[1] || !listed[[2]string{a[1], a[0]}] }) {
		return notAdjacency
	}
	return numberPairs
}

func (j *jsonReader) readAdjacencyMap() error {
	return j.members(func(id string) error { return j.readNeighboursOf(id, true) })
}

func (j *jsonReader) readNeighboursOf(id string, declares bool) error {
	j.mark()
	u, err := j.intern(id)
	if err != nil {
		return err
	}
	if j.mirrored = true; declares {
		j.declare(u)
	}
	return j.readNeighbours(id, j.addLink)
}

// readNeighbours calls use for the link to each neighbour in the next value: an
// array of ids or of objects, or an object from ids to costs or attributes.
func (j *jsonReader) readNeighbours(owner string, use func(*record) error) error {
	isArray := j.PeekKind() == '['
	if !isArray && j.PeekKind() != '{' {
		return cmp.Or(j.SkipValue(), errStop)
	}
	var read func(id string) error
	read = func(id string) (err error) {
		var r record
		j.mark()
		switch kind := j.PeekKind(); {
		case kind == '{' && !isArray && holdsNumberedObject(j.file.Text[j.offset:]): // a multigraph's parallel links
			return j.members(func(string) error { return read(id) })
		case kind == '{':
			err = j.readNeighbour(&r)
		case isArray:
			id, err = j.id()
		default:
			var cost string
			cost, err = j.scalar()
			r.set(j.axes[linkCost], cost)
		}
		if err != nil {
			return err
		}
		if r.set(j.axes[linkTo], id); !r.has(linkFrom) || !isArray {
			r.fields[linkFrom], r.values[linkFrom] = j.axes[linkFrom], owner
		}
		return use(&r)
	}
	return j.members(read)
}

// holdsNumberedObject reports whether s starts like {"0": {.
func holdsNumberedObject(s string) bool {
	const blanks = " \t\n"
	rest, isNumbered := strings.CutPrefix(strings.TrimLeft(strings.TrimLeft(s[1:], blanks+`"`), "0123456789"), `":`)
	return isNumbered && strings.HasPrefix(strings.TrimLeft(rest, blanks), "{")
}

// readNeighbour reads the attributes of a link, among which an id names its far end.
func (j *jsonReader) readNeighbour(r *record) error {
	return j.members(func(key string) error {
		f := j.axes[linkTo]
		switch isEnd := key == "id" || key == "nodeTo" || key == "node"; {
		case isEnd && (!r.has(linkTo) || r.fields[linkTo] == f):
		case isCollection(j.PeekKind()):
			return j.readNested(r, key, true)
		default:
			if f = j.field(key, true); f.meaning == linkTo && r.fields[linkTo] == j.axes[linkTo] {
				r.fields[linkTo] = nil // the id was the link's own
			}
		}
		value, err := j.id()
		r.set(f, value)
		return err
	})
}

// dropFalseNodes forgets a list that was taken for the nodes for want of another, if
// it has no positions, and the file's links name none of its items: a list of types, say.
func (j *jsonReader) dropFalseNodes() {
	if j.hasLinks || j.hasNodeList || j.placed > 0 || j.marksSinks || j.drawn != nil || len(j.declared) == 0 {
		return
	}
	var linkLists []jsonList
	for _, list := range j.fallback {
		inside := strings.TrimLeft(j.file.Text[list.offset+1:], " \t\n")
		if list.owner != graph.None || !j.isLink(len(j.file.Text)-len(inside)) {
			continue
		}
		err := j.readAside(list, func(r *record) error {
			_, hasFrom := j.Lookup(r.values[linkFrom])
			if _, hasTo := j.Lookup(r.values[linkTo]); j.unnamed == 0 && (hasFrom || hasTo) {
				return errStop
			}
			return nil
		})
		if err != nil {
			return
		}
		linkLists = append(linkLists, list)
	}
	if linkLists != nil {
		j.skipped = append(j.skipped, "a list of "+prose.Count(len(j.declared), "item")+" that no link names")
		j.fallback, j.otherIDs = linkLists, 0
		j.forgetNodes()
	}
}

// linkByProbabilities treats bare links like a table of sender, receiver and
// probability, if they have no costs and give each direction its own probability.
func (j *jsonReader) linkByProbabilities() error {
	if j.cost != nil || j.wantsTree || len(j.arcs) == 0 || len(j.arcs) < len(j.links) {
		return nil
	}
	slices.SortStableFunc(j.arcs, func(a, b fileArc) int { return byEnds(a.Arc, b.Arc) })
	if !j.hasReverseArcs() {
		return nil
	}
	j.links, j.directed, j.fromAttribute = nil, 0, nil
	if err := j.sortArcs(); err != nil {
		return err
	}
	return j.linkByETX()
}

// readFallback reads links from the lists that were set aside, if the file has
// no others. A field is read only if all its links join nodes of the file.
func (j *jsonReader) readFallback() error {
	if j.hasLinks {
		return nil
	}
	rejected, links := map[*field]bool{}, map[*field]int{}
	for _, list := range j.fallback {
		if rejected[list.field] {
			continue
		}
		rejected[list.field] = j.readAside(list, func(r *record) error {
			_, hasFrom := j.Lookup(r.values[linkFrom])
			_, hasTo := j.Lookup(r.values[linkTo])
			if links[list.field]++; (!hasFrom || !hasTo) && len(j.declared) > 0 || !r.has(linkFrom) || !r.has(linkTo) || j.unnamed > 0 {
				return errStop
			}
			return nil
		}) != nil
	}
	for _, list := range j.fallback {
		if f := list.field; !rejected[f] && links[f] > 0 {
			if !f.used {
				j.note("links from %s", text.Quote(f.name))
			}
			if f.used, j.mirrored = true, true; j.wantsTree && list.owner != graph.None {
				return j.fileErrorf("the file gives neighbours, not a child and its parent")
			}
			if err := j.readAside(list, j.addLink); err != nil {
				return err
			}
		}
	}
	return nil
}

// readAside calls use for each link of a list that was set aside.
func (j *jsonReader) readAside(list jsonList, use func(*record) error) error {
	r := j.at(list.offset)
	if list.owner != graph.None {
		return r.readNeighbours(j.IDs[list.owner], use)
	}
	isArray, byName, index := r.PeekKind() == '[', suggestsLinks(list.field.name), 0
	// With a row for each node, [2, 3] may be the neighbours of the first.
	name := normalize(list.field.name)
	mayGoByNode := strings.Contains(name, "adj") || strings.Contains(name, "neighbo") || strings.Contains(name, "matrix") || strings.Contains(name, "connectivity")
	return r.members(func(id string) error {
		r.mark()
		inside := strings.TrimLeft(j.file.Text[j.offset+1:], " \t\n")
		switch kind := r.PeekKind(); {
		case !isArray && byName && !j.isLink(j.offset):
			return r.readNeighbours(id, use)
		case kind == '[' && list.field.name == "adjacency": // NetworkX's: a list of objects for each node in turn
			if index++; index > len(j.declared) || inside[0] != '{' && inside[0] != ']' {
				return errStop
			}
			return r.readNeighbours(j.IDs[j.declared[index-1]], use)
		case kind == '{' || kind == '[' && byName && !mayGoByNode:
			var link record
			if err := r.readValues(&link, true); err != nil {
				return err
			}
			return use(&link)
		}
		return errStop
	})
}
