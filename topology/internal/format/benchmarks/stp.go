// Package benchmarks reads the formats of the libraries of instances: SteinLib's STP, and TSPLIB.
package benchmarks

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/decode"
	"github.com/aggsim/aggsim/topology/internal/geometry"
	"github.com/aggsim/aggsim/topology/internal/nodelist"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// stpReader reads SteinLib's format, and PACE's subset of it.
type stpReader struct {
	*decode.Decoder
	section           string // in lower case; "" between sections
	opened            int    // the offset where it starts
	edges, terminals  headerCount
	terminal          []content.Node
	root              []content.Node
	link, node        schema.Record
	ownMetric         geometry.Metric
	renamed, sinkless bool
}

// ReadSTP reads a Steiner instance.
func ReadSTP(d *decode.Decoder) error {
	d.Format, d.Links.Given = "STP", true
	s := stpReader{Decoder: d, ownMetric: geometry.Drawing}
	s.link.Fields[schema.LinkCost], s.node.Fields[schema.NodeWeight] = d.BuiltIn(schema.LinkCost), d.BuiltIn(schema.NodeWeight)
	if err := d.Lines(s.readLine); err != nil {
		return err
	}
	if d.Nodes.IDs == nil {
		return d.FileErrorf("there is no SECTION Graph with a number of Nodes")
	}
	if err := cmp.Or(s.edges.check(d, "edge", len(d.Links.List)), s.terminals.check(d, "terminal", len(s.terminal))); err != nil {
		return err
	}
	if s.section != "" {
		d.Offset = s.opened
		return d.Errorf("this section has no END; is the file cut short?")
	}
	if s.renamed {
		if id, repeated := nodelist.FirstRepeat(d.Nodes.IDs); repeated {
			return d.FileErrorf("duplicate id %s", text.Quote(id))
		}
	}
	if d.Positions.Placed > 0 {
		d.Positions.Metric, d.Links.Given = s.ownMetric, len(d.Links.List) > 0 || s.ownMetric == geometry.Drawing
		d.Positions.InMetres = true
	}
	s.assignTerminals()
	return nil
}

// assignTerminals makes the root, else the first terminal, the sink, and the
// other terminals sources; our own section may have said more.
func (s *stpReader) assignTerminals() {
	if s.Traffic.Sinks == nil {
		s.Traffic.Sinks = s.root
	}
	if s.Traffic.Sinks == nil && len(s.terminal) > 0 && !s.sinkless {
		s.Traffic.Sinks = s.terminal[:1]
	}
	isSink := make([]bool, s.Nodes.Len())
	for _, v := range s.Traffic.Sinks {
		isSink[v] = true
	}
	for _, v := range s.terminal {
		if !isSink[v] && s.Traffic.Weights.At(v) == 0 {
			s.Traffic.Weights.Set(v, 1)
		}
	}
	s.Traffic.Weighted = s.Traffic.Weighted || len(s.terminal) > 0
}

func (s *stpReader) readLine(words []string, line string) error {
	if s.section == "graph" && (words[0] == "E" || words[0] == "e") { // nearly every line
		return s.readEdge(words)
	}
	switch key := strings.ToLower(words[0]); {
	case key == "section" && s.section != "":
		return s.Errorf("a section starts before the one on line %d has its END", s.Line(s.opened))
	case key == "section" && len(words) > 1:
		name := strings.Join(words[1:], " ")
		s.section, s.opened = strings.ToLower(name), s.Offset
		if !slices.Contains([]string{"graph", "terminals", "coordinates", "aggsim", "comment"}, s.section) {
			s.IgnoreSection("section " + text.Quote(name))
		}
	case key == "end":
		s.section = ""
	case s.section == "" && (key == "e" || key == "t") && len(words) > 1 && text.IsNumber(words[1]):
		return s.Errorf("this line is outside any section")
	case s.section == "graph":
		return s.readGraph(key, words)
	case s.section == "terminals":
		return s.readTerminal(key, words)
	case s.section == "coordinates":
		return s.readCoordinates(key, words)
	case s.section == "aggsim":
		return s.readExtension(key, words, line)
	}
	return nil
}

func (s *stpReader) readGraph(key string, words []string) error {
	switch {
	case key == "a" || key == "arcs":
		return s.Errorf("the graph is directed (it has arcs, A), but links here cost the same both ways; " +
			"only undirected files (edges, E) can be read")
	case key == "nodes" && len(words) == 2 && s.Nodes.IDs == nil:
		n, err := s.Count("nodes", words[1], content.MaxNodes)
		s.Nodes.Number(n)
		return err
	case key == "edges" && len(words) == 2:
		err := s.edges.read(s.Decoder, "edges", words[1], content.MaxLinks)
		s.Links.List = slices.Grow(s.Links.List, min(s.edges.count, len(s.File.Text)/len("E 1 2 3\n")))
		return err
	}
	return s.unexpected(words, "Nodes COUNT (once), Edges COUNT or E FROM TO COST")
}

func (s *stpReader) unexpected(words []string, want string) error {
	return s.Errorf("expected %s, not %s", want, text.Quote(strings.Join(words, " ")))
}

func (s *stpReader) readEdge(words []string) error {
	if len(words) != 4 {
		return s.unexpected(words, "E FROM TO COST")
	}
	u, errU := s.Nodes.Numbered(words[1])
	v, errV := s.Nodes.Numbered(words[2])
	if err := cmp.Or(errU, errV); err != nil {
		return err
	}
	s.link.Values[schema.LinkCost] = words[3]
	return s.AddEdge(u, v, &s.link)
}

func (s *stpReader) readTerminal(key string, words []string) error {
	switch {
	case key == "tp":
		return s.Errorf("terminals with prizes (TP) belong to another problem, and cannot be read")
	case len(words) != 2 || key != "terminals" && key != "t" && key != "root":
		return s.unexpected(words, "Terminals COUNT, Root NODE or T NODE")
	case key == "terminals":
		return s.terminals.read(s.Decoder, "terminals", words[1], content.MaxNodes)
	}
	v, err := s.Nodes.Numbered(words[1])
	if key == "root" {
		s.root = append(s.root, v)
	} else {
		s.terminal = append(s.terminal, v)
	}
	return err
}

func (s *stpReader) readCoordinates(key string, words []string) error {
	if strings.Trim(key, "d") != "" || len(words) != len(key)+2 {
		return s.unexpected(words, "DD NODE X Y")
	}
	v, err := s.Nodes.Numbered(words[1])
	if err != nil {
		return err
	}
	at, err := s.Point(words[2:min(len(words), 5)])
	if err != nil {
		return err
	}
	return s.Positions.Set(v, geometry.Drawing, at)
}

// readExtension reads the section in which [Write] keeps what STP has no place for.
func (s *stpReader) readExtension(key string, words []string, line string) error {
	const want = `Metric NAME, Tree "NAME", Sink NODE, Weight NODE COUNT, Battery NODE JOULES or Id NODE "NAME"`
	quoted, quoteErr := strconv.Unquote(strings.TrimSpace(line[max(0, strings.IndexByte(line, '"')):]))
	if len(words) < 2 {
		return s.unexpected(words, want)
	}
	if m, known := geometry.ParseMetric(words[1]); key == "metric" && known {
		s.ownMetric = m
		return nil
	}
	if key == "sink" && words[1] == "none" {
		s.sinkless = true
		return nil
	}
	if key == "tree" && quoteErr == nil {
		s.Links.Trees = append(s.Links.Trees, quoted)
		return nil
	}
	v, err := s.Nodes.Numbered(words[1])
	switch {
	case err != nil:
		return err
	case key == "sink":
		s.Traffic.Sinks = append(s.Traffic.Sinks, v)
	case key == "weight" && len(words) == 3:
		s.node.Values[schema.NodeWeight] = words[2]
		return s.Traffic.SetWeight(v, &s.node)
	case key == "battery" && len(words) == 3:
		s.node.Fields[schema.NodeBattery], s.node.Values[schema.NodeBattery] = s.BuiltIn(schema.NodeBattery), words[2]
		return s.Traffic.SetBattery(v, &s.node)
	case key == "id" && quoteErr == nil && quoted != "":
		s.Nodes.IDs[v], s.renamed = quoted, true
	default:
		return s.unexpected(words, want)
	}
	return nil
}
