package format

import (
	"regexp"
	"strings"
)

// detect tells the format from the start of a file. It returns the name of a
// format that is read, or that of a kind which is not, or "" for a table.
func detect(s string) string {
	s = strings.TrimLeft(s, " \t\n")
	s = s[:min(len(s), 1<<16)]
	lower := strings.ToLower(s)
	const (
		comments = `(?:\s|(?:#|//).*\n|/\*(?s:.*?)\*/)*`
		lines    = `^(?:.*\n){0,40}?\s*`
	)
	// A pattern is compiled only if the file has the word before it.
	for _, f := range [...]struct{ format, word, pattern string }{
		{"cooja", "simconf", `^<(?s:.*?)\bsimconf[\s>]`},
		{"HTML", "<!doctype html", `^<!doctype html`},
		{"kml", "kml", `^(?:<[?!](?s:.*?)>\s*)*<(?:\w+:)?kml[\s>/]`},
		{"graphml", "<", `^<[?!a-z]`},
		{"k7", "datetime", `^(?:\{.*\}\s*\n\s*(?:[\w"]+ *, *)*"?(?:src|datetime)"? *,|"?datetime"?,"?src"?,"?dst"?,"?channels?"?,)`},
		{"json", "{", `^\x1e?` + comments + `\{\s*["}]`},
		{"json", "[", `^` + comments + `\[\s*[\[{\]]`},
		{"gml", "graph", `^` + comments + `(?:\w+[ \t]+(?:"[^"]*"|[-\d.]+)\s+` + comments + `)*graph\s*\[`},
		{"dot", "graph", `^` + comments + `(?:strict\s+)?(?:di)?graph\b\s*(?:"[^"]*"|[^\s{]*)` + comments + `\{`},
		{"stp", "33d32945", lines + `33D32945 STP\b`},
		{"stp", "section", lines + `section[ \t]+(?:graph|comment)\b`},
		{"tsplib", "edge_weight_type", lines + `edge_weight_type[ \t]*:`},
		{"tsplib", "_section", lines + `(?:dimension[ \t]*:.*\n(?:.*\n){0,10}?\s*\w+_section\b|node_coord_section\b)`},
		{"adjacency-list", "# gmt ", `^#.*\n# GMT \w+ \w+ .*\n#`},
		{"tossim", "gain", `(?m)^[ \t]*gain(?:[ \t]+\d[-+\d.e]*){2}[ \t]+\S+[ \t]*\n\s*(?:gain|noise)[ \t]`},
		{"Pajek", "*vertices", `^(?:(?:%|/\*|\*network).*\n|\s)*\*vertices\b`},
		{"Matrix Market", "%%matrixmarket", `^%%matrixmarket`},
		{"DIMACS", "p ", `^(?:c\b.*\n|\s)*p +(?:edges?|col|sp|max|min|tw|aux) +\w`},
		{"LEDA", "leda.graph", `^` + comments + `leda\.graph\b`},
		{"graph6 or sparse6", "6<<", `^>>(?:graph|digraph|sparse)6<<`},
		{"UCINET DL", "dl", `^dl[\s,]+n[rcm]?\s*=`},
		{"Tulip", "(tlp", `^\(tlp\b`},
		{"GUESS GDF", "nodedef>", `^nodedef>`},
		{"LEMON LGF", "@nodes", `^` + comments + `@nodes\b`},
		{"SNDlib", "?sndlib", `^\?sndlib`},
		{"BRITE", "topology: (", `^topology: \( *\d+ nodes`},
		{"ns-2", "set x_", `(?m)^\s*\$\w+\(?\d*\)? +set +X_ `},
		{"OMNeT++", "[general]", `^` + comments + `\[general\]`},
		{"OMNeT++", "submodules:", `(?m)^\s*submodules:\s*$`},
		{"YAML", "topology:", `(?m)^topology:\s*(?:$|\{)`},
		{"YAML", "nodes:", `(?m)^nodes:\s*\n\s*- `},
		{"Trivial Graph Format", "\n#\n", `^(?:\d+(?: .*)?\n)+#\n\d+ \d+(?: [^\d\s].*)?(?:\n|$)`},
	} {
		if strings.Contains(lower, f.word) && regexp.MustCompile(`(?i)`+f.pattern).MatchString(s) {
			return f.format
		}
	}
	return ""
}
