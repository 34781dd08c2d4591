package format

import (
	"bufio"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/geometry"
)

// stpReader reads SteinLib's format, and PACE's subset of it.
type stpReader struct {
	*decoder
	section           string // in lower case; "" between sections
	opened            int    // the offset where it starts
	edges, terminals  headerCount
	terminal          []Node
	root              []Node
	link, node        record
	ownMetric         geometry.Metric
	renamed, sinkless bool
}

func readSTP(d *decoder) error {
	d.format, d.hasLinks = "STP", true
	s := stpReader{decoder: d, ownMetric: geometry.Drawing}
	s.link.fields[linkCost], s.node.fields[nodeWeight] = d.builtIn(linkCost), d.builtIn(nodeWeight)
	if err := d.lines(s.readLine); err != nil {
		return err
	}
	if d.nodes == nil {
		return d.fileErrorf("there is no SECTION Graph with a number of Nodes")
	}
	if err := cmp.Or(s.edges.check(d, "edge", len(d.links)), s.terminals.check(d, "terminal", len(s.terminal))); err != nil {
		return err
	}
	if s.section != "" {
		d.offset = s.opened
		return d.errorf("this section has no END; is the file cut short?")
	}
	if s.renamed {
		if id, repeated := firstRepeat(d.IDs); repeated {
			return d.fileErrorf("duplicate id %s", text.Quote(id))
		}
	}
	if d.placed > 0 {
		d.metric, d.hasLinks = s.ownMetric, len(d.links) > 0 || s.ownMetric == geometry.Drawing
		d.inMetres = true
	}
	s.assignTerminals()
	return nil
}

// assignTerminals makes the root, else the first terminal, the sink, and the
// other terminals sources; our own section may have said more.
func (s *stpReader) assignTerminals() {
	if s.sinks == nil {
		s.sinks = s.root
	}
	if s.sinks == nil && len(s.terminal) > 0 && !s.sinkless {
		s.sinks = s.terminal[:1]
	}
	isSink := make([]bool, len(s.nodes))
	for _, v := range s.sinks {
		isSink[v] = true
	}
	for _, v := range s.terminal {
		if !isSink[v] && s.nodes[v].weight == 0 {
			s.nodes[v].weight = 1
		}
	}
	s.weighted = s.weighted || len(s.terminal) > 0
}

func (s *stpReader) readLine(words []string, line string) error {
	if s.section == "graph" && (words[0] == "E" || words[0] == "e") { // nearly every line
		return s.readEdge(words)
	}
	switch key := strings.ToLower(words[0]); {
	case key == "section" && s.section != "":
		return s.errorf("a section starts before the one on line %d has its END", s.line(s.opened))
	case key == "section" && len(words) > 1:
		name := strings.Join(words[1:], " ")
		s.section, s.opened = strings.ToLower(name), s.offset
		if !slices.Contains([]string{"graph", "terminals", "coordinates", "aggsim", "comment"}, s.section) && len(s.skipped) < text.MaxListed {
			s.skipped = append(s.skipped, "section "+text.Quote(name))
		}
	case key == "end":
		s.section = ""
	case s.section == "" && (key == "e" || key == "t") && len(words) > 1 && text.IsNumber(words[1]):
		return s.errorf("this line is outside any section")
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
		return s.errorf("the graph is directed (it has arcs, A), but links here cost the same both ways; only undirected files (edges, E) can be read")
	case key == "nodes" && len(words) == 2 && s.nodes == nil:
		n, err := s.count("nodes", words[1], MaxNodes)
		s.numberNodes(n)
		return err
	case key == "edges" && len(words) == 2:
		err := s.edges.read(s.decoder, "edges", words[1], MaxLinks)
		s.links = slices.Grow(s.links, min(s.edges.count, len(s.file.Text)/len("E 1 2 3\n")))
		return err
	}
	return s.unexpected(words, "Nodes COUNT (once), Edges COUNT or E FROM TO COST")
}

func (s *stpReader) unexpected(words []string, want string) error {
	return s.errorf("expected %s, not %s", want, text.Quote(strings.Join(words, " ")))
}

func (s *stpReader) readEdge(words []string) error {
	if len(words) != 4 {
		return s.unexpected(words, "E FROM TO COST")
	}
	u, errU := s.numbered(words[1])
	v, errV := s.numbered(words[2])
	if err := cmp.Or(errU, errV); err != nil {
		return err
	}
	s.link.values[linkCost] = words[3]
	return s.addEdge(u, v, &s.link)
}

func (s *stpReader) readTerminal(key string, words []string) error {
	switch {
	case key == "tp":
		return s.errorf("terminals with prizes (TP) belong to another problem, and cannot be read")
	case len(words) != 2 || key != "terminals" && key != "t" && key != "root":
		return s.unexpected(words, "Terminals COUNT, Root NODE or T NODE")
	case key == "terminals":
		return s.terminals.read(s.decoder, "terminals", words[1], MaxNodes)
	}
	v, err := s.numbered(words[1])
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
	v, err := s.numbered(words[1])
	if err != nil {
		return err
	}
	at, err := s.point(words[2:min(len(words), 5)])
	if err != nil {
		return err
	}
	return s.setPosition(v, geometry.Drawing, at)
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
		s.trees = append(s.trees, quoted)
		return nil
	}
	v, err := s.numbered(words[1])
	switch {
	case err != nil:
		return err
	case key == "sink":
		s.sinks = append(s.sinks, v)
	case key == "weight" && len(words) == 3:
		s.node.values[nodeWeight] = words[2]
		return s.setWeight(v, &s.node)
	case key == "battery" && len(words) == 3:
		s.node.fields[nodeBattery], s.node.values[nodeBattery] = s.builtIn(nodeBattery), words[2]
		return s.setBattery(v, &s.node)
	case key == "id" && quoteErr == nil && quoted != "":
		s.IDs[v], s.renamed = quoted, true
	default:
		return s.unexpected(words, want)
	}
	return nil
}

// stp writes SteinLib's format, which numbers the nodes from 1.
func (e *encoder) stp(w *bufio.Writer) {
	n := e.Network
	numbers := make([]int, n.Len())
	for i, v := range e.nodes {
		numbers[v] = i + 1
	}
	number := func(v Node) string { return strconv.Itoa(numbers[v]) }
	links := 0
	for range e.links() {
		links++
	}
	put(w, "33D32945 STP File, STP Format Version 1.0\n\nSECTION Comment\nCreator \"aggsim\"\nEND\n\n")
	put(w, fmt.Sprintf("SECTION Graph\nNodes %d\nEdges %d\n", len(e.nodes), links))
	for l := range e.links() {
		put(w, "E ", number(l.Child), " ", number(l.Parent), " ", text.Decimal(l.Cost), "\n")
	}
	terminals := slices.Clone(e.Sinks)
	for _, v := range e.nodes {
		if e.weight[v] > 0 && !e.isSink[v] {
			terminals = append(terminals, v)
		}
	}
	put(w, fmt.Sprintf("END\n\nSECTION Terminals\nTerminals %d\n", len(terminals)))
	for _, v := range terminals {
		put(w, "T ", number(v), "\n")
	}
	put(w, "END\n\n")
	if n.Raw != nil {
		put(w, "SECTION Coordinates\n")
		heights := e.hasHeights()
		for _, v := range e.nodes {
			if at := n.Raw[v]; heights {
				put(w, "DDD ", number(v), " ", text.Decimal(at.X), " ", text.Decimal(at.Y), " ", text.Decimal(at.Z), "\n")
			} else {
				put(w, "DD ", number(v), " ", text.Decimal(at.X), " ", text.Decimal(at.Y), "\n")
			}
		}
		put(w, "END\n\n")
	}
	if lines := e.stpExtension(number); lines != nil {
		put(w, "SECTION Aggsim\n", strings.Join(lines, "\n"), "\nEND\n\n")
	}
	put(w, "EOF\n")
}

// stpExtension returns the lines that say what STP has no place for.
func (e *encoder) stpExtension(number func(Node) string) []string {
	var lines []string
	if e.Network.HasPositions() {
		lines = append(lines, "Metric "+e.Network.Metric.String())
	}
	if len(e.Trees) > 1 {
		for _, tree := range e.Trees {
			lines = append(lines, "Tree "+strconv.Quote(tree.Name))
		}
	}
	if len(e.Sinks) == 0 && len(e.Sources) > 0 {
		lines = append(lines, "Sink none")
	}
	if len(e.Sinks) > 1 {
		for _, v := range e.Sinks {
			lines = append(lines, "Sink "+number(v))
		}
	}
	for _, v := range e.nodes {
		if id := e.Network.ID(v); id != number(v) {
			lines = append(lines, "Id "+number(v)+" "+strconv.Quote(id))
		}
		if joules := e.battery(v); joules != "" {
			lines = append(lines, "Battery "+number(v)+" "+joules)
		}
		if w := e.weight[v]; w > 1 || w == 1 && e.isSink[v] {
			lines = append(lines, "Weight "+number(v)+" "+strconv.Itoa(w))
		}
	}
	return lines
}
