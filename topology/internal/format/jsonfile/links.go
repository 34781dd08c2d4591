package jsonfile

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/quality"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// readLinkList reads "links" or "edges". Files for old and new NetworkX alike have the same list under both.
func (j *reader) readLinkList() error {
	start := j.Offset
	if j.linkList != "" && strings.HasPrefix(j.File.Text[start:], j.linkList) {
		return j.SkipValue()
	}
	if j.PeekKind() == '{' && j.adjacencyForm(start) != notAdjacency {
		return j.members(func(id string) error { return j.readNeighboursOf(id, false) })
	}
	err := j.members(func(string) error { return j.readLink() })
	j.linkList = j.File.Text[start:j.end()]
	return err
}

func (j *reader) readLink() error {
	var r schema.Record
	j.mark()
	if err := j.readValues(&r, true); err != nil {
		return err
	}
	return j.AddLink(&r)
}

// resolveIndices follows D3 and NetworkX 1, whose links name a node by its
// place in the list. It applies only if no link names a node by its id.
func (j *reader) resolveIndices() {
	if j.Nodes.Unnamed > 0 || len(j.Nodes.Declared) == j.Nodes.Len() {
		return
	}
	node := make([]content.Node, j.Nodes.Len())
	for _, l := range j.Links.List {
		for _, v := range [...]content.Node{l.U, l.V} {
			i, err := strconv.Atoi(j.Nodes.IDs[v])
			if j.Nodes.IsDeclared(v) || err != nil || i < 0 || i >= len(j.Nodes.Declared) {
				return
			}
			node[v] = j.Nodes.Declared[i]
		}
	}
	for i, l := range j.Links.List {
		j.Nodes.LeaveOut(l.U)
		j.Nodes.LeaveOut(l.V)
		j.Links.List[i].U, j.Links.List[i].V = node[l.U], node[l.V]
	}
	for i, a := range j.Quality.Arcs {
		j.Quality.Arcs[i].From, j.Quality.Arcs[i].To = node[a.From], node[a.To]
	}
	j.Note("links name nodes by their place in the list, from 0")
}

// readSubtree reads NetworkX's tree form, in which a node holds its children.
func (j *reader) readSubtree(parent content.Node, depth int) error {
	if j.mark(); depth > input.MaxDepth {
		return j.Errorf("the tree is deeper than the limit of %d", input.MaxDepth)
	}
	var r schema.Record
	lists := len(j.fallback)
	if err := j.readValues(&r, false); err != nil {
		return err
	}
	if err := j.AddNode(&r); err != nil {
		return err
	}
	v, nested := j.Nodes.LastDeclared(), slices.Clone(j.fallback[lists:])
	if j.fallback = j.fallback[:lists]; parent != graph.None {
		if err := j.AddEdge(v, parent, &schema.Record{}); err != nil {
			return err
		}
	}
	for _, list := range nested {
		if children := j.at(list.offset); list.field.Name == "children" {
			list.field.Used = true
			if err := children.members(func(string) error { return children.readSubtree(v, depth+1) }); err != nil {
				return err
			}
		}
	}
	if depth == 0 && j.Traffic.Sinks == nil {
		j.Traffic.Sinks = []content.Node{v}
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
func (j *reader) adjacencyForm(offset int) adjacencyForm {
	ahead := newCursor(j.File.Text, offset)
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
			if !isArray && kind != '{' && j.Schema.Knows(neighbour) && !keys[neighbour] || isArray && kind == '{' {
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
	if j.Input.Options.Format != "edges" &&
		slices.ContainsFunc(arcs, func(a [2]string) bool { return a[0] == a[1] || !listed[[2]string{a[1], a[0]}] }) {
		return notAdjacency
	}
	return numberPairs
}

func (j *reader) readAdjacencyMap() error {
	return j.members(func(id string) error { return j.readNeighboursOf(id, true) })
}

func (j *reader) readNeighboursOf(id string, declares bool) error {
	j.mark()
	u, err := j.Nodes.Add(id)
	if err != nil {
		return err
	}
	if j.Links.Mirrored = true; declares {
		j.Nodes.Declare(u)
	}
	return j.readNeighbours(id, j.AddLink)
}

// readNeighbours calls use for the link to each neighbour in the next value: an
// array of ids or of objects, or an object from ids to costs or attributes.
func (j *reader) readNeighbours(owner string, use func(*schema.Record) error) error {
	isArray := j.PeekKind() == '['
	if !isArray && j.PeekKind() != '{' {
		return cmp.Or(j.SkipValue(), errStop)
	}
	var read func(id string) error
	read = func(id string) (err error) {
		var r schema.Record
		j.mark()
		switch kind := j.PeekKind(); {
		case kind == '{' && !isArray && holdsNumberedObject(j.File.Text[j.Offset:]): // a multigraph's parallel links
			return j.members(func(string) error { return read(id) })
		case kind == '{':
			err = j.readNeighbour(&r)
		case isArray:
			id, err = j.id()
		default:
			var cost string
			cost, err = j.scalar()
			r.Set(j.axes[schema.LinkCost], cost)
		}
		if err != nil {
			return err
		}
		if r.Set(j.axes[schema.LinkTo], id); !r.Has(schema.LinkFrom) || !isArray {
			r.Fields[schema.LinkFrom], r.Values[schema.LinkFrom] = j.axes[schema.LinkFrom], owner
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
func (j *reader) readNeighbour(r *schema.Record) error {
	return j.members(func(key string) error {
		f := j.axes[schema.LinkTo]
		switch isEnd := key == "id" || key == "nodeTo" || key == "node"; {
		case isEnd && (!r.Has(schema.LinkTo) || r.Fields[schema.LinkTo] == f):
		case isCollection(j.PeekKind()):
			return j.readNested(r, key, true)
		default:
			if f = j.Field(key, true); f.Meaning == schema.LinkTo && r.Fields[schema.LinkTo] == j.axes[schema.LinkTo] {
				r.Fields[schema.LinkTo] = nil // the id was the link's own
			}
		}
		value, err := j.id()
		r.Set(f, value)
		return err
	})
}

// linkByProbabilities treats bare links like a table of sender, receiver and
// probability, if they have no costs and give each direction its own probability.
func (j *reader) linkByProbabilities() error {
	if j.Links.Cost != nil || j.Purpose == input.ForTree || len(j.Quality.Arcs) == 0 || len(j.Quality.Arcs) < len(j.Links.List) {
		return nil
	}
	slices.SortStableFunc(j.Quality.Arcs, func(a, b quality.FileArc) int { return quality.ByEnds(a.Arc, b.Arc) })
	if !j.Quality.HasReverseArcs() {
		return nil
	}
	j.Links.List, j.Links.Directed, j.Quality.FromAttribute = nil, 0, false
	if err := j.Quality.SortArcs(); err != nil {
		return err
	}
	return j.LinkByETX()
}
