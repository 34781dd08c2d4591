package main

import (
	"encoding/csv"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/aggsim/aggsim/internal/column"
)

// optionArea is one file of testdata/options.
type optionArea struct {
	name  string
	files []txtar.File
	cases []optionCase
}

// optionCase compares a command with and without one key or flag.
type optionCase struct {
	origin string
	// command is empty for a scenario key.
	command, name, value string
	// clauses holds the words after each of as, changes, given and tested-in.
	clauses map[string][]string
	// before holds the commands that prepare the folder.
	before [][]string
}

func readOptionAreas(t *testing.T) (areas []optionArea) {
	common, err := txtar.ParseFile("testdata/options/common.txtar")
	must(t, err)
	paths, err := filepath.Glob("testdata/options/*.txtar")
	must(t, err)
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		must(t, err)
		area := optionArea{name: strings.TrimSuffix(filepath.Base(path), ".txtar"), files: slices.Concat(common.Files, archive.Files)}
		for i, line := range strings.Split(string(archive.Comment), "\n") {
			if words := splitWords(line); len(words) > 0 && !strings.HasPrefix(line, "#") {
				area.cases = append(area.cases, parseOptionCase(t, fmt.Sprintf("%s:%d", path, i+1), words).forEachKind()...)
			}
		}
		areas = append(areas, area)
	}
	return areas
}

func parseOptionCase(t *testing.T, origin string, words []string) optionCase {
	c := optionCase{origin: origin, clauses: map[string][]string{}}
	if len(words) > 1 && strings.HasPrefix(words[1], "--") {
		c.command, words = words[0], words[1:]
	}
	c.name, c.value, _ = strings.Cut(words[0], "=")
	clause := ""
	for _, word := range words[1:] {
		switch {
		case word == "after":
			clause, c.before = word, append(c.before, nil)
		case slices.Contains([]string{"as", "changes", "given", "tested-in"}, word):
			clause = word
		case clause == "after":
			c.before[len(c.before)-1] = append(c.before[len(c.before)-1], word)
		default:
			c.clauses[clause] = append(c.clauses[clause], word)
		}
	}
	if c.clauses[""] != nil || len(c.clauses["changes"])+len(c.clauses["tested-in"]) != 1 {
		t.Fatalf("%s: expected OPTION changes EFFECT [given ...] [after ...]", origin)
	}
	if path := c.clauses["tested-in"]; path != nil {
		// Read now, since the cases run in another folder.
		text, err := os.ReadFile(path[0])
		if key := c.name[strings.LastIndex(c.name, ".")+1:]; err != nil || !strings.Contains(string(text), key) {
			t.Errorf("%s: %s does not use %s (%v)", origin, path[0], key, err)
		}
	}
	return c
}

// forEachKind makes a case for each kind in a key such as simulation.radio(a,b).c.
func (c optionCase) forEachKind() (cases []optionCase) {
	match := kindsInKey.FindStringSubmatch(c.name)
	if match == nil {
		return []optionCase{c}
	}
	for kind := range strings.SplitSeq(match[1], ",") {
		one := c
		one.name = strings.Replace(c.name, match[0], "("+kind+")", 1)
		cases = append(cases, one)
	}
	return cases
}

// commands returns the command without the option, and with it.
func (c optionCase) commands() (without, with []string) {
	option := c.name
	if c.value != "" {
		option += "=" + c.value
	}
	if as := c.clauses["as"]; as != nil {
		option = as[0]
	}
	if c.command != "" {
		without = append([]string{c.command}, c.clauses["given"]...)
		return without, append(slices.Clone(without), option)
	}
	without = []string{"run", "base.yaml", "--out", "out"}
	if effect := c.clauses["changes"][0]; !regexp.MustCompile(`^(stdout|stderr|out/figures|out/report)`).MatchString(effect) {
		without = append(without, "--shard", "1/2") // a shard draws no figures, which would take most of the time
	}
	if at := kindsInKey.FindStringSubmatchIndex(c.name); at != nil {
		parent, kind := c.name[:at[0]], c.name[at[2]:at[3]]
		without = append(without, "--set", parent+"="+kind)
		if parent == "strategies" || parent == "functions" {
			parent += "." + kind
		}
		option = strings.Replace(option, c.name[:at[1]], parent, 1)
	}
	for _, word := range c.clauses["given"] {
		if !strings.HasPrefix(word, "--") {
			without = append(without, "--set")
		}
		without = append(without, word)
	}
	return without, append(slices.Clone(without), "--set", option)
}

func (c optionCase) check(t *testing.T, folder *workFolder) {
	if c.clauses["tested-in"] != nil {
		return
	}
	without, with := c.commands()
	before, after, effect := folder.outcome(t, c.before, without), folder.outcome(t, c.before, with), c.clauses["changes"][0]
	switch {
	case after.status != 0:
		t.Errorf("%s: aggsim %q fails:\n%s", c.origin, with, after.stderr)
	case (before.status != 0) != (effect == "status"):
		t.Errorf("%s: aggsim %q ends with status %d:\n%s", c.origin, without, before.status, before.stderr)
	case effect == "nothing":
		if before.results() != after.results() {
			t.Errorf("%s: aggsim %q changes\n%s\nto\n%s", c.origin, with, before.results(), after.results())
		}
	case effect != "status" && before.observe(t, effect) == after.observe(t, effect):
		t.Errorf("%s: aggsim %q leaves %s as it is without the last option:\n%.500s", c.origin, with, effect, after.observe(t, effect))
	}
}

// results returns what an option that changes nothing must leave alone.
func (o outcome) results() string { return o.files["out/runs.csv"] + o.stdout }

// observe returns a stream, a column of runs.csv, or the files at a path.
func (o outcome) observe(t *testing.T, effect string) string {
	switch effect {
	case "stdout":
		return o.stdout
	case "stderr":
		return o.stderr
	}
	var text strings.Builder
	if slices.Contains(append(column.Names(), "repetition", "strategy", "function"), effect) {
		rows, err := csv.NewReader(strings.NewReader(o.files["out/runs.csv"])).ReadAll()
		if err != nil || len(rows) < 2 {
			t.Fatalf("out/runs.csv has no rows (%v)", err)
		}
		for _, row := range rows[1:] {
			fmt.Fprintln(&text, row[slices.Index(rows[0], effect)])
		}
	}
	for _, path := range slices.Sorted(maps.Keys(o.files)) {
		if path == effect || strings.HasPrefix(path, effect+"/") {
			fmt.Fprintf(&text, "%s\n%s", path, o.files[path])
		}
	}
	return text.String()
}
