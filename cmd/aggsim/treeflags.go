package main

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/aggsim/aggsim/scenarios"
)

// `tree` and `plan` are scenarios of one trial, and their flags stand for scenario keys.

// keyFlag is a flag that sets one key.
type keyFlag struct {
	name, key, usage string
	// yaml turns the flag's text into the key's value; nil keeps it as text.
	yaml func(string) string
}

// networkFlags are those of every command that reads a network.
func networkFlags() []keyFlag {
	return []keyFlag{
		{"range", "topology.range", "link the nodes that are at most `R` metres apart", nil},
		{"degree", "topology.degree", "choose the range that gives this mean `number` of neighbours", nil},
		{"sink", "topology.sink", "the sink's `ID`, or several, comma-separated; or corner, center, random, [x,y]", sinkYAML},
		{"sources", "sources", "`all`, or comma-separated ids (default the file's, else all)", sourcesYAML},
		{"demands", "sources.path", "read the sources from a `FILE` of id,weight rows", nil},
		{"seed", "seed", "the seed `N` of all random choices (default 1)", nil},
		{"format", "topology.format", "the file's `format`, if its content does not tell", nil},
		{"encoding", "topology.encoding", "the file's `encoding`, such as windows-1251", nil},
		{"columns", "topology.columns", "what the columns hold, by order (`id,x,y`) or by name (id=mac,cost=delay)", nil},
		{"decimal", "topology.decimal", "the decimal mark: `point` or comma", nil},
		{"missing-positions", "topology.missing_positions", "for nodes without a position: `auto`, drop or ignore", nil},
		{"coordinates", "topology.coordinates", "what x and y are: `metres`, lon-lat, lat-lon or drawing", nil},
		{"comments", "topology.comments", "`skip` or keep the rows that start with # and have the shape of data", nil},
		{"sheet", "topology.sheet", "the `name` or number of a workbook's sheet", nil},
		{"hidden", "topology.hidden", "`skip` leaves out a sheet's hidden or filtered rows and hidden columns", nil},
	}
}

func treeKeyFlags() []keyFlag {
	return append(networkFlags(), []keyFlag{
		{"link-cost", "topology.link_cost", "`distance`, hops, given, energy or etx (default the file's, else distance)", nil},
		{"certify-effort", "certify_effort", "certify with `N` times the default effort, for tighter bounds", nil},
	}...)
}

func addKeyFlags(cmd *cobra.Command, flags []keyFlag) {
	for _, k := range flags {
		cmd.Flags().String(k.name, "", k.usage)
	}
	cmd.MarkFlagsMutuallyExclusive("range", "degree")
	cmd.MarkFlagsMutuallyExclusive("sources", "demands")
}

// keyOverrides returns the network's path, and the keys of the flags that were given.
func keyOverrides(cmd *cobra.Command, flags []keyFlag, path string) []scenarios.Override {
	set := []scenarios.Override{{Key: "topology.path", Value: quoted(path), Origin: path}}
	for _, k := range flags {
		if flag := cmd.Flag(k.name); flag.Changed {
			value := quoted(flag.Value.String())
			if k.yaml != nil {
				value = k.yaml(flag.Value.String())
			}
			set = append(set, scenarios.Override{Key: k.key, Value: value, Origin: path})
		}
	}
	return set
}

func quoted(text string) string {
	data, _ := json.Marshal(text) // a string cannot fail, and JSON is YAML
	return string(data)
}

// listYAML returns the list of the comma-separated items, of which one may be a map in braces.
func listYAML(texts ...string) string {
	var items []string
	for _, item := range splitItems(strings.Join(texts, ",")) {
		if !strings.HasPrefix(item, "{") {
			item = quoted(item)
		}
		items = append(items, item)
	}
	return "[" + strings.Join(items, ", ") + "]"
}

// splitItems splits at the commas that stand outside brackets.
func splitItems(text string) []string {
	var items []string
	depth, start := 0, 0
	for i, r := range text {
		switch {
		case strings.ContainsRune("([{", r):
			depth++
		case strings.ContainsRune(")]}", r):
			depth--
		case r == ',' && depth <= 0:
			items, start = append(items, strings.TrimSpace(text[start:i])), i+1
		}
	}
	return slices.DeleteFunc(append(items, strings.TrimSpace(text[start:])), func(item string) bool { return item == "" })
}

func sinkYAML(text string) string {
	if strings.HasPrefix(text, "[") {
		return text
	}
	return listYAML(text)
}

func sourcesYAML(text string) string {
	if strings.EqualFold(text, "all") || strings.HasPrefix(text, "{") {
		return text
	}
	return listYAML(text)
}

func (f *treeFlags) scenario(cmd *cobra.Command, path string) (*scenarios.Scenario, error) {
	o, err := f.options()
	if err != nil {
		return nil, err
	}
	set := keyOverrides(cmd, treeKeyFlags(), path)
	add := func(key, value string) { set = append(set, scenarios.Override{Key: key, Value: value, Origin: path}) }
	if f.functions != nil {
		add("functions", listYAML(f.functions...))
	}
	if f.strategies != nil {
		add("strategies", listYAML(f.strategies...))
	} else if len(f.functions) == 1 && strings.HasPrefix(strings.ToLower(f.functions[0]), "cables") {
		add("strategies", "tuned") // a planner wants the cheapest network, not a comparison
	}
	o.Set = append(set, o.Set...)
	s, err := scenarios.Parse(path, []byte("{simulate: false, repetitions: 1}"), o)
	return s, inFlagWords(err, path, treeKeyFlags())
}

// inFlagWords names the flags, where an error names the keys that they stand for.
func inFlagWords(err error, path string, flags []keyFlag) error {
	if err == nil {
		return nil
	}
	pairs := []string{
		path + ":1: scenario", path, path + ":1: sources", path + ": --sources",
		": topology.path:", ":", path + ": cannot read " + path, "cannot read " + path,
		": sources.nodes:", ": --sources:", ": strategies:", ": --strategy:", ": functions:", ": --function:",
		": functions.expression:", ": --function:", ": functions.points:", ": --function:", ": functions.cables:", ": --function:",
	}
	for _, k := range flags {
		pairs = append(pairs, ": "+k.key+":", ": --"+k.name+":")
		if name := k.key[strings.LastIndex(k.key, ".")+1:]; name != "path" {
			pairs = append(pairs, "`"+name+"`", "--"+k.name)
		}
	}
	return badInput(errors.New(strings.NewReplacer(pairs...).Replace(err.Error())))
}
