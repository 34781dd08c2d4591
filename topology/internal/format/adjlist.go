package format

import (
	"cmp"
	"strings"

	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/text"
)

// readAdjacencyList reads NetworkX's two adjacency lists. In one, a line has a
// node and its neighbours. In the other, a line with a node and a count is
// followed by a line for each neighbour, with the attributes of the link.
func readAdjacencyList(d *decoder) error {
	d.format, d.hasLinks, d.mirrored = "adjacency list", true, true
	isMultiline := strings.Contains(d.file.Text+"\n", "}\n")
	rows := text.Rows{Text: d.file.Text, Separator: text.Spaces}
	rows.IsData = func([]string) bool { return len(d.declared) > 0 || rows.Comments >= 3 }
	var u Node
	var link record
	pending := 0 // lines of neighbours
	for cells := rows.Next(nil); cells != nil; cells = rows.Next(cells) {
		if d.offset = rows.Offset; cells[0] == "" || cells[0][0] == '#' {
			return d.errorf("%s cannot be an id in an adjacency list; if the line is a comment, put a space after the #", text.Quote(cells[0]))
		}
		v, err := d.intern(cells[0])
		switch {
		case err != nil:
		case pending > 0 && (len(cells) != 2 || !strings.HasPrefix(cells[1], "{")):
			err = d.errorf("expected a neighbour of %s and the attributes of the link; ids cannot hold spaces here", text.Quote(d.IDs[u]))
		case pending > 0:
			pending--
			d.readDictionary(&link, cells[1])
			err = d.addEdge(u, v, &link)
		case d.nodes[v].declared:
			err = d.duplicate(v)
		case isMultiline && len(cells) != 2:
			err = d.errorf("expected a node and its number of neighbours; ids cannot hold spaces here")
		case isMultiline:
			d.declare(v)
			u = v
			pending, err = d.count("neighbours", cells[1], MaxLinks)
		default:
			d.declare(v)
			err = d.addNeighbours(v, cells[1:])
		}
		if err != nil {
			return err
		}
	}
	if d.offset = rows.Offset; rows.Fault != "" {
		return d.errorf("%s", rows.Fault)
	}
	if pending > 0 {
		return d.errorf("the file ends before the last %s of %s", prose.Count(pending, "neighbour"), text.Quote(d.IDs[u]))
	}
	if d.options.Format == "auto" { // NetworkX wrote it, with a line for every node
		return d.checkDeclared()
	}
	return nil
}

func (d *decoder) addNeighbours(u Node, ids []string) error {
	for _, id := range ids {
		if id == "" {
			return d.errorf("an id is empty")
		}
		v, err := d.intern(id)
		if err = cmp.Or(err, d.addEdge(u, v, &record{})); err != nil {
			return err
		}
	}
	return nil
}

// readDictionary takes a link's cost and probability out of Python's
// {'weight': np.float64(3.0), 'note': 'a, b'}.
func (d *decoder) readDictionary(r *record, dictionary string) {
	for _, m := range [...]meaning{linkCost, linkProbability} {
		r.fields[m], r.values[m] = nil, ""
	}
	for rest := strings.TrimSuffix(strings.TrimPrefix(strings.TrimSpace(dictionary), "{"), "}"); rest != ""; {
		var name, value string
		name, rest = cutPython(rest, ':')
		value, rest = cutPython(rest, ',')
		if f := d.field(strings.Trim(name, ` '"`), true); f.meaning == linkCost || f.meaning == linkProbability {
			if _, inside, isCall := strings.Cut(value, "("); isCall && strings.HasSuffix(value, ")") {
				value = inside[:len(inside)-1]
			}
			r.set(f, strings.Trim(value, ` '"`))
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
