package tables

import (
	"cmp"
	"strings"

	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/decode"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// ReadAdjacencyList reads NetworkX's two adjacency lists. In one, a line has a
// node and its neighbours. In the other, a line with a node and a count is
// followed by a line for each neighbour, with the attributes of the link.
func ReadAdjacencyList(d *decode.Decoder) error {
	d.Format, d.Links.Given, d.Links.Mirrored = "adjacency list", true, true
	isMultiline := strings.Contains(d.File.Text+"\n", "}\n")
	rows := text.Rows{Text: d.File.Text, Separator: text.Spaces}
	rows.IsData = func([]string) bool { return len(d.Nodes.Declared) > 0 || rows.Comments >= 3 }
	var u content.Node
	var link schema.Record
	pending := 0 // lines of neighbours
	for cells := rows.Next(nil); cells != nil; cells = rows.Next(cells) {
		if d.Offset = rows.Offset; cells[0] == "" || cells[0][0] == '#' {
			return d.Errorf("%s cannot be an id in an adjacency list; if the line is a comment, put a space after the #",
				text.Quote(cells[0]))
		}
		v, err := d.Nodes.Add(cells[0])
		switch {
		case err != nil:
		case pending > 0 && (len(cells) != 2 || !strings.HasPrefix(cells[1], "{")):
			err = d.Errorf("expected a neighbour of %s and the attributes of the link; ids cannot hold spaces here",
				text.Quote(d.Nodes.IDs[u]))
		case pending > 0:
			pending--
			readDictionary(d, &link, cells[1])
			err = d.AddEdge(u, v, &link)
		case d.Nodes.IsDeclared(v):
			err = d.Nodes.Duplicate(v)
		case isMultiline && len(cells) != 2:
			err = d.Errorf("expected a node and its number of neighbours; ids cannot hold spaces here")
		case isMultiline:
			d.Nodes.Declare(v)
			u = v
			pending, err = d.Count("neighbours", cells[1], content.MaxLinks)
		default:
			d.Nodes.Declare(v)
			err = addNeighbours(d, v, cells[1:])
		}
		if err != nil {
			return err
		}
	}
	if d.Offset = rows.Offset; rows.Fault != "" {
		return d.Errorf("%s", rows.Fault)
	}
	if pending > 0 {
		return d.Errorf("the file ends before the last %s of %s", prose.Count(pending, "neighbour"), text.Quote(d.Nodes.IDs[u]))
	}
	if d.Options.Format == "auto" { // NetworkX wrote it, with a line for every node
		return d.CheckDeclared()
	}
	return nil
}

func addNeighbours(d *decode.Decoder, u content.Node, ids []string) error {
	for _, id := range ids {
		if id == "" {
			return d.Errorf("an id is empty")
		}
		v, err := d.Nodes.Add(id)
		if err = cmp.Or(err, d.AddEdge(u, v, &schema.Record{})); err != nil {
			return err
		}
	}
	return nil
}

// readDictionary takes a link's cost and probability out of Python's
// {'weight': np.float64(3.0), 'note': 'a, b'}.
func readDictionary(d *decode.Decoder, r *schema.Record, dictionary string) {
	for _, m := range [...]schema.Meaning{schema.LinkCost, schema.LinkProbability} {
		r.Fields[m], r.Values[m] = nil, ""
	}
	for rest := strings.TrimSuffix(strings.TrimPrefix(strings.TrimSpace(dictionary), "{"), "}"); rest != ""; {
		var name, value string
		name, rest = cutPython(rest, ':')
		value, rest = cutPython(rest, ',')
		if f := d.Field(strings.Trim(name, ` '"`), true); f.Meaning == schema.LinkCost || f.Meaning == schema.LinkProbability {
			if _, inside, isCall := strings.Cut(value, "("); isCall && strings.HasSuffix(value, ")") {
				value = inside[:len(inside)-1]
			}
			r.Set(f, strings.Trim(value, ` '"`))
		}
	}
}

// cutPython cuts s at the first separator outside quotes and brackets.
func cutPython(s string, separator byte) (before, after string) {
	depth, quote := 0, byte(0)
	for i := 0; i < len(s); i++ {
		switch c := s[i]; {
		case quote != 0 && c == '\\':
			i++
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '\'' || c == '"':
			quote = c
		case c == '(' || c == '[' || c == '{':
			depth++
		case c == ')' || c == ']' || c == '}':
			depth--
		case c == separator && depth <= 0:
			return s[:i], s[i+1:]
		}
	}
	return s, ""
}
