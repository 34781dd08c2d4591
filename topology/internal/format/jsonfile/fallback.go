package jsonfile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/decode"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/nodelist"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// asideList is a list that may hold links, or the neighbours of a node.
type asideList struct {
	offset int
	field  *schema.Field
	owner  content.Node // or None
}

// ignore skips a list at the top of the document, but keeps it in view: it may
// give the reference system, or links under a name that is not known.
func (j *reader) ignore(key string) error {
	start, f := j.Offset, j.IgnoreList(key)
	err := j.members(func(key string) error {
		item, err := j.raw()
		if len(f.Samples) < schema.MaxSamples {
			f.Sample(strings.TrimLeft(key+"\n"+item, "\n"))
		}
		return err
	})
	if err != nil {
		return err
	}
	whole := j.File.Text[start:j.end()]
	if f.Used = len(f.Samples) == 0; !slices.Contains([]string{"graph", "metadata", "meta", "properties", "data"}, key) {
		j.fallback = append(j.fallback, asideList{start, f, graph.None})
	} else if at := regexp.MustCompile(`(?i)"crs"\s*[:,]`).FindStringIndex(whole); at != nil {
		return j.at(len(j.File.Text) - len(strings.TrimLeft(j.File.Text[start+at[1]:], " \t\n"))).readCRS()
	}
	return nil
}

// dropFalseNodes forgets a list that was taken for the nodes for want of another, if
// it has no positions, and the file's links name none of its items: a list of types, say.
func (j *reader) dropFalseNodes() {
	if j.Links.Given || j.hasNodeList || j.Positions.Placed > 0 || j.Traffic.MarksSinks || j.Positions.Drawn != nil ||
		len(j.Nodes.Declared) == 0 {
		return
	}
	var linkLists []asideList
	for _, list := range j.fallback {
		inside := strings.TrimLeft(j.File.Text[list.offset+1:], " \t\n")
		if list.owner != graph.None || !j.isLink(len(j.File.Text)-len(inside)) {
			continue
		}
		err := j.readAside(list, func(r *schema.Record) error {
			_, hasFrom := j.Nodes.Lookup(r.Values[schema.LinkFrom])
			if _, hasTo := j.Nodes.Lookup(r.Values[schema.LinkTo]); j.Nodes.Unnamed == 0 && (hasFrom || hasTo) {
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
		j.Ignore("a list of " + prose.Count(len(j.Nodes.Declared), "item") + " that no link names")
		j.fallback, j.otherIDs = linkLists, 0
		*j.Decoder = *decode.New(j.Input)
	}
}

// readFallback reads links from the lists that were set aside, if the file has
// no others. A field is read only if all its links join nodes of the file.
func (j *reader) readFallback() error {
	if j.Links.Given {
		return nil
	}
	rejected, links := map[*schema.Field]bool{}, map[*schema.Field]int{}
	for _, list := range j.fallback {
		if rejected[list.field] {
			continue
		}
		rejected[list.field] = j.readAside(list, func(r *schema.Record) error {
			_, hasFrom := j.Nodes.Lookup(r.Values[schema.LinkFrom])
			_, hasTo := j.Nodes.Lookup(r.Values[schema.LinkTo])
			if links[list.field]++; (!hasFrom || !hasTo) && len(j.Nodes.Declared) > 0 || !r.Has(schema.LinkFrom) ||
				!r.Has(schema.LinkTo) || j.Nodes.Unnamed > 0 {
				return errStop
			}
			return nil
		}) != nil
	}
	for _, list := range j.fallback {
		if f := list.field; !rejected[f] && links[f] > 0 {
			if !f.Used {
				j.Note("links from %s", text.Quote(f.Name))
			}
			if f.Used, j.Links.Mirrored = true, true; j.Purpose == input.ForTree && list.owner != graph.None {
				return j.FileErrorf("the file gives neighbours, not a child and its parent")
			}
			if err := j.readAside(list, j.AddLink); err != nil {
				return err
			}
		}
	}
	return nil
}

// readAside calls use for each link of a list that was set aside.
func (j *reader) readAside(list asideList, use func(*schema.Record) error) error {
	r := j.at(list.offset)
	if list.owner != graph.None {
		return r.readNeighbours(j.Nodes.IDs[list.owner], use)
	}
	isArray, byName, index := r.PeekKind() == '[', nodelist.SuggestsLinks(list.field.Name), 0
	// With a row for each node, [2, 3] may be the neighbours of the first.
	name := schema.Normalize(list.field.Name)
	mayGoByNode := strings.Contains(name, "adj") || strings.Contains(name, "neighbo") || strings.Contains(name, "matrix") ||
		strings.Contains(name, "connectivity")
	return r.members(func(id string) error {
		r.mark()
		inside := strings.TrimLeft(j.File.Text[j.Offset+1:], " \t\n")
		switch kind := r.PeekKind(); {
		case !isArray && byName && !j.isLink(j.Offset):
			return r.readNeighbours(id, use)
		case kind == '[' && list.field.Name == "adjacency": // NetworkX's: a list of objects for each node in turn
			if index++; index > len(j.Nodes.Declared) || inside[0] != '{' && inside[0] != ']' {
				return errStop
			}
			return r.readNeighbours(j.Nodes.IDs[j.Nodes.Declared[index-1]], use)
		case kind == '{' || kind == '[' && byName && !mayGoByNode:
			var link schema.Record
			if err := r.readValues(&link, true); err != nil {
				return err
			}
			return use(&link)
		}
		return errStop
	})
}
