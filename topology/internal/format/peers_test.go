package format

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func pythonWithNetworkX(t *testing.T) string {
	t.Helper()
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.Command(python, "-c", "import importlib.util as u; assert u.find_spec('networkx')").Run() == nil {
			return python
		}
	}
	t.Skip("no Python with NetworkX")
	return ""
}

// sortedLinks lists the nodes, and the links with their costs, in an order that no file decides.
func sortedLinks(n *Network, id func(Node) string) []string {
	var all []string
	for u := range Node(n.Len()) {
		all = append(all, id(u))
		heads, costs := n.Arcs(u)
		for i, v := range heads {
			if id(u) < id(v) {
				all = append(all, fmt.Sprintf("%s | %s | %.9g", id(u), id(v), costs[i]))
			}
		}
	}
	slices.Sort(all)
	return all
}

// The script writes random graphs in each format of NetworkX, and says what each file holds.
func TestWeReadWhatNetworkXWrites(t *testing.T) {
	folder := t.TempDir()
	cmd := exec.Command(pythonWithNetworkX(t), filepath.Join("testdata", "write_networkx.py"), folder)
	var warnings strings.Builder
	cmd.Stderr = &warnings
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %s", err, warnings.String())
	}
	var files []struct {
		Name, Format, Refusal string
		Holds                 []string
	}
	must(0, json.Unmarshal(out, &files))
	t.Log(len(files), "files")
	for _, file := range files {
		f, err := Read(filepath.Join(folder, file.Name), Options{})
		if err != nil && file.Format != "" && strings.Contains(err.Error(), "set `format`") {
			f, err = Read(filepath.Join(folder, file.Name), Options{Format: file.Format})
		}
		if file.Refusal != "" {
			wantError(t, err, file.Refusal)
			continue
		}
		if err != nil {
			t.Error(err)
			continue
		}
		// GML spells a tuple without blanks.
		got := sortedLinks(f.Network, func(v Node) string { return strings.ReplaceAll(f.Network.ID(v), ", ", ",") })
		if slices.Sort(file.Holds); !slices.Equal(got, file.Holds) {
			t.Errorf("%s\n got %q\nwant %q", f.Summary, got, file.Holds)
		}
	}
}

// randomDOT returns statements that mix defaults, subgraphs and repeated nodes and edges.
func randomDOT(rng *rand.Rand, depth int, arrow string) string {
	node := func() string { return string(rune('a' + rng.IntN(6))) }
	attribute := func(name string) string {
		return []string{"", fmt.Sprintf(" [%s=%d]", name, 1+rng.IntN(99))}[rng.IntN(2)]
	}
	end := func() string {
		if depth < 2 && rng.IntN(4) == 0 {
			return []string{"", "subgraph s ", "subgraph t "}[rng.IntN(3)] + "{" + randomDOT(rng, depth+1, arrow) + "}"
		}
		return node()
	}
	var statements []string
	for range 1 + rng.IntN(9-3*depth) {
		switch rng.IntN(5) {
		case 0:
			statements = append(statements, fmt.Sprintf("node [demand=%d]", 1+rng.IntN(99)))
		case 1:
			statements = append(statements, fmt.Sprintf("edge [cost=%d]", 1+rng.IntN(99)))
		case 2:
			statements = append(statements, end()+attribute("demand"))
		default:
			statements = append(statements, end()+arrow+end()+attribute("cost"))
		}
	}
	return strings.Join(statements, "; ")
}

func TestDOTMeansWhatItMeansToGraphviz(t *testing.T) {
	if _, err := exec.LookPath("gvpr"); err != nil {
		t.Skip("no Graphviz")
	}
	rng, graphs := seeded(13), make([]string, 400)
	for i := range graphs {
		kind, arrow := []string{"graph", "strict graph", "digraph", "strict digraph"}[i%4], []string{" -- ", " -> "}[i%4/2]
		graphs[i] = kind + " { node [demand=1]; edge [cost=50]; y" + arrow + "z; " + randomDOT(rng, 0, arrow) + " }"
	}
	// gvpr writes each graph anew, with every attribute spelt out.
	cmd := exec.Command("gvpr", `BEG_G { printf("graph {"); } N { printf("%s [demand=%s];", name, demand); }
		E { printf("%s -- %s [cost=%s];", tail.name, head.name, cost); } END_G { printf("}\n"); }`)
	cmd.Stdin = strings.NewReader(strings.Join(graphs, "\n"))
	plain := strings.Split(string(must(cmd.Output())), "\n")
	content := func(dot string) []string {
		f := must(readText(dot, Options{}))
		return sortedLinks(f.Network, func(v Node) string { return fmt.Sprint(f.Network.ID(v), "*", f.Sources[v].Weight) })
	}
	for i, dot := range graphs {
		if got, want := content(dot), content(plain[i]); !slices.Equal(got, want) {
			t.Fatalf("%s\n got %q\nwant %q", dot, got, want)
		}
	}
}
