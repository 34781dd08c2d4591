package format

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/encode"
)

func abc() *Network { return network(3, []string{"a", "b", "c"}, nil) }

func TestSideTables(t *testing.T) {
	demands := func(data string) (string, error) { s, err := demandsOf(data); return fmt.Sprint(s), err }
	tree := func(data string) (string, error) { p, err := parentsOf(data); return fmt.Sprint(p), err }
	arcs := func(data string) (string, error) {
		p, err := probabilitiesOf(data)
		if err != nil {
			return "", err
		}
		return fmt.Sprint(p.Arcs), nil
	}
	for _, c := range []struct {
		read          func(string) (string, error)
		content, want string
	}{
		{demands, "Demand;Node\n2,0;c\n0;b\n1;a\n", "[{2 2} {0 1}]"},
		{demands, "town,weight\nc,2\na,1\n", "[{2 2} {0 1}]"},
		{demands, "demand,town\n2,c\n", "[{2 2}]"},
		{demands, "c 2\n", "[{2 2}]"},
		{demands, "source,demand\nc,2\n", "[{2 2}]"},
		{demands, "a 1\nz 2\n", `f:2: the network has no node "z"`},
		{demands, "a 1\na 2\n", "f:2: duplicate id"},
		{demands, "a 1.5\n", "f:1: weight is 1.5"},
		{tree, "b a\nc b\n", "[-1 0 1]"},
		{tree, "parent,child\na,b\n", "[-1 0 -1]"},
		{tree, "node parent\na\nb a\n", "[-1 0 -1]"},
		{tree, "id,x,y,parent\na,0,0,-1\nb,1,1,a\n", "[-1 0 -1]"},
		{tree, "a,\nb,a\nc,a\n", "[-1 0 0]"},
		{tree, "a,\nb,a\n", "[-1 0 -1]"},
		{tree, "b a\nb c\n", `f:2: node "b" has two parents`},
		{tree, cooja("DirectedGraphMedium" + coojaEdge("a", "b", "") + coojaEdge("b", "a", "")), "f: the file gives no child and parent"},
		{arcs, "b a 0.5\na b 1\na a 0\nz a 0.5\nc a\n", "[{0 1 1} {1 0 0.5}]"},
		{arcs, "src,dst,PDR (%)\na,b,50\n", "[{0 1 0.5}]"},
		{arcs, "a b 50\n", "f:1: the probability"},
		{arcs, "a b 0.5\na b 0.7\n", "f:2: the link from"},
	} {
		got, err := c.read(c.content)
		if err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, c.want) {
			t.Errorf("%q: got %s, want %s", c.content, got, c.want)
		}
	}
}

func TestSummarySaysWhatWasAssumed(t *testing.T) {
	path := filepath.Join(t.TempDir(), "f")
	if err := os.WriteFile(path, []byte("Links\nfrom;to;note\nCaf\xe9;b;\nb;caf\xe9;\nb;b;\n# end\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	f := must(Read(path, Options{}))
	want := "f (edge list): 3 nodes, 2 links; text taken as Windows-1252 (see `encoding`); " +
		`"Café" and "café" look alike, but are two nodes; no costs, so each link costs 1; ignored 1 comment, 1 title line, 1 self-link, "note"`
	if f.Summary != want {
		t.Errorf("got  %s\nwant %s", f.Summary, want)
	}
}

// Files of whole numbers without a header are the hardest to tell apart. They
// may be refused, but seldom, and never taken for the other kind.
func TestHeaderlessNumbersAreNotMisread(t *testing.T) {
	rng, refused := seeded(11), 0
	const trials = 600
	for trial := range trials {
		var rows strings.Builder
		nodes, side, links := 10+rng.IntN(100), []int{10, 100, 1000}[rng.IntN(3)], trial%2 == 0
		for v := 1; v <= nodes; v++ {
			if !links {
				fmt.Fprintln(&rows, v, rng.IntN(side), rng.IntN(side))
			}
			for i := rng.IntN(3); links && v > 1 && i < 3; i++ {
				fmt.Fprintln(&rows, v, 1+rng.IntN(v-1), 1+rng.IntN(side))
			}
		}
		if f, err := readText(rows.String(), Options{}); err != nil {
			wantError(t, err, "`format`")
			refused++
		} else if f.HasLinks != links {
			t.Fatalf("%s\n%s", f.Summary, rows.String())
		}
	}
	if refused > trials/50 {
		t.Errorf("%d of %d files refused", refused, trials)
	}
}

func TestBombsAreRefusedInLittleMemory(t *testing.T) {
	var many strings.Builder
	for v := range 3000 {
		fmt.Fprint(&many, v, " ")
	}
	for content, want := range map[string]string{
		"<graphml>" + strings.Repeat("<a>", 1e5):                                               "nest deeper",
		"[" + strings.Repeat(`{"pos":`, 1e5):                                                   "nest deeper",
		`{"nodes":[],"notes":` + strings.Repeat("[", 1e5):                                      "not valid JSON",
		"graph [" + strings.Repeat("a [", 1e5):                                                 "nest deeper",
		strings.Repeat(`{"id":0,"children":[`, 1e4):                                            "not valid JSON",
		"graph " + strings.Repeat("{", 1e5):                                                    "nest deeper",
		"graph { {" + many.String() + "} -- {" + many.String() + "} }":                         "more links or attributes than the limit",
		"graph { " + strings.Repeat("a,", 3000) + "a [" + strings.Repeat("k=1 ", 3000) + "] }": "more links or attributes than the limit",
		"id,x,y\n1,2,3" + strings.Repeat("\n", 1<<20+9) + "4,5,6":                              "more empty lines",
		"id,x,y\n1,2,3" + strings.Repeat(",", 1e6):                                             "more cells",
		"SECTION Graph\nNodes 2\nEdges 99999999\nEND\n":                                        "announces",
		"DIMENSION: 9999999\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION":                        "too short",
	} {
		bytes := allocated(func() {
			_, err := readText(content, Options{})
			wantError(t, err, want)
		})
		if bytes > 64<<20 {
			t.Errorf("%.30q took %d MiB", content, bytes>>20)
		}
	}
}

// checkFault wants an error to be one line that names the file.
func checkFault(t *testing.T, err error) {
	t.Helper()
	if _, ok := errors.AsType[*text.Error](err); err != nil && (!ok || strings.Contains(err.Error(), "\n")) {
		t.Fatalf("a poor error: %q", err)
	}
}

// fuzzReader checks that any input gives an error, or a network that every
// writer and reader carries unchanged.
func fuzzReader(f *testing.F, format string, seeds []readCase) {
	for i, c := range seeds {
		f.Add(c.content, byte(i))
	}
	f.Fuzz(func(t *testing.T, content string, choice byte) {
		o := Options{Format: format, MissingPositions: []string{"auto", "drop", "ignore"}[choice%3]}
		file, err := readText(content, o)
		if checkFault(t, err); err != nil || file.Network.Len() > 1000 {
			return
		}
		n := file.Network
		if slices.ContainsFunc(n.Cost, func(c float64) bool { return !(c >= 0 && c <= 1e100) }) {
			t.Fatalf("costs %v", n.Cost)
		}
		slices.Sort(file.Sinks)
		write, err := encode.Writer(extensions()[int(choice)%len(extensions())], Drawing{Network: n, Sinks: file.Sinks, Sources: file.Sources})
		if err != nil {
			wantError(t, err, "control character")
			return
		}
		var out strings.Builder
		if err := write(&out); err != nil {
			t.Fatal(err)
		}
		again, err := readText(out.String(), Options{})
		if err != nil || spell(again) != spell(file) {
			t.Fatalf("%s was written as\n%s\nand came back otherwise (%v)", spell(file), out.String(), err)
		}
	})
}

func FuzzTable(f *testing.F)         { fuzzReader(f, "auto", slices.Concat(tableCases(), headerlessCases())) }
func FuzzSTP(f *testing.F)           { fuzzReader(f, "stp", stpCases()) }
func FuzzTSPLIB(f *testing.F)        { fuzzReader(f, "tsplib", tsplibCases()) }
func FuzzXML(f *testing.F)           { fuzzReader(f, "auto", xmlCases()) }
func FuzzJSON(f *testing.F)          { fuzzReader(f, "json", jsonCases()) }
func FuzzGeoJSON(f *testing.F)       { fuzzReader(f, "json", geoJSONCases()) }
func FuzzGML(f *testing.F)           { fuzzReader(f, "gml", gmlCases()) }
func FuzzMatrix(f *testing.F)        { fuzzReader(f, "auto", matrixCases()) }
func FuzzAdjacencyList(f *testing.F) { fuzzReader(f, "adjacency-list", adjacencyCases()) }
func FuzzDOT(f *testing.F)           { fuzzReader(f, "dot", dotCases()) }

func FuzzSideTables(f *testing.F) {
	for _, content := range []string{"id,weight\na,2\n", "child parent\na\nb a\n", "a b 0.5\nb a 50%\n"} {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		_, err := demandsOf(content)
		checkFault(t, err)
		_, err = parentsOf(content)
		checkFault(t, err)
		_, err = probabilitiesOf(content)
		checkFault(t, err)
	})
}
