package column

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/sim"
)

var update = flag.Bool("update", false, "write the tables of columns into the manual")

func TestRowsAreComplete(t *testing.T) {
	for id, c := range All() {
		if found, _ := Named(c.Name); found != ID(id) {
			t.Errorf("%s comes twice", c.Name)
		}
		if c.Label == "" || c.Topic == "" || c.Meaning == "" || (c.Of == nil) == (c.From == nil) || (c.Whole == 0) != (c.Part == "") {
			t.Errorf("%s needs a label, a topic, a meaning, one way to compute it, and a name if it is a part", c.Name)
		}
	}
	if causes := len(sim.Losses{}); len(LossesByCause.Parts()) != causes {
		t.Errorf("%d columns for %d causes of loss", len(LossesByCause.Parts()), causes)
	}
}

// Go starts a variable after those that it names, so a row that named a later one would move.
func TestColumnsComeInTheOrderOfTheirRows(t *testing.T) {
	source, err := os.ReadFile("runs.go")
	if err != nil {
		t.Fatal(err)
	}
	var rows []string
	for _, match := range regexp.MustCompile(`\bName: "(\w+)"`).FindAllSubmatch(source, -1) {
		rows = append(rows, string(match[1]))
	}
	if names := slices.DeleteFunc(Names(), func(name string) bool { return !slices.Contains(rows, name) }); !slices.Equal(names, rows) {
		t.Errorf("the columns are %v, and the rows %v", names, rows)
	}
}

func runsTables() string {
	var topics, tables []string
	for _, c := range All() {
		if !slices.Contains(topics, c.Topic) {
			topics, tables = append(topics, c.Topic), append(tables, "| "+c.Topic+" | Meaning | Better | Total |\n|---|---|---|---|\n")
		}
		better, total := "lower", ""
		if c.Descriptive {
			better = ""
		} else if c.HigherIsBetter {
			better = "higher"
		}
		if c.Total {
			total = "yes"
		}
		tables[slices.Index(topics, c.Topic)] += fmt.Sprintf("| `%s` | %s | %s | %s |\n", c.Name, c.Meaning, better, total)
	}
	return strings.Join(tables, "\n")
}

// nodesTable gives the columns of one meaning one row.
func nodesTable() string {
	var meanings []string
	names := map[string][]string{}
	for _, c := range NodeColumns() {
		if names[c.Meaning] == nil {
			meanings = append(meanings, c.Meaning)
		}
		names[c.Meaning] = append(names[c.Meaning], "`"+c.Name+"`")
	}
	text := "| Column | Meaning |\n|---|---|\n"
	for _, meaning := range meanings {
		text += "| " + strings.Join(names[meaning], ", ") + " | " + meaning + " |\n"
	}
	return text
}

func TestManualHasTheTables(t *testing.T) {
	const path = "../../docs/results.md"
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	page := string(data)
	for heading, want := range map[string]string{"runs.csv": runsTables(), "nodes.csv": nodesTable()} {
		at := regexp.MustCompile(`\n## ` + heading + `\n(?:[^|\n].*\n|\n)*((?:\n?\|.*\n)+)`).FindStringSubmatchIndex(page)
		if at == nil {
			t.Fatalf("%s has no table under %s", path, heading)
		}
		page = page[:at[2]] + want + page[at[3]:]
	}
	if *update {
		if err := os.WriteFile(path, []byte(page), 0o600); err != nil {
			t.Fatal(err)
		}
	} else if page != string(data) {
		t.Errorf("%s does not show the columns as they are; run `go test ./internal/column -update`", path)
	}
}
