package page

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/internal/stats"
	"github.com/aggsim/aggsim/plots/internal/findings"
	"github.com/aggsim/aggsim/plots/internal/study"
	"github.com/aggsim/aggsim/plots/internal/study/studytest"
)

func TestTableCells(t *testing.T) {
	r := studytest.New("a b c d", "f", nil, 10, 0.05, studytest.Energies(map[string]float64{"a": 0.1, "b": 0.08, "c": 0.102, "d": 0.2})).Results(t)
	r.Groups[3].Means["rounds"] = experiment.Estimate{N: 12}
	cells := func() (got []tableCell) {
		leading, _ := measureTables(study.New(r, nil))
		studytest.WantText(t, leading[0].Title, "(mJ)")
		for _, row := range leading[0].Blocks[0].Rows {
			row.Cells[0].Detail = ""
			got = append(got, row.Cells[0])
		}
		return got
	}
	want := []tableCell{{Mean: "100", Margin: "5"}, {Mean: "80.0", Margin: "4.0", Remark: "−20%", Best: true}, {Mean: "102", Margin: "5", Remark: "~"}, {Mean: "200", Margin: "10", Remark: "in 10 of 12 trials"}}
	if got := cells(); !slices.Equal(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func TestFirstFigureComesWithin500Words(t *testing.T) {
	for _, labelWords := range []int{1, 8, 60} {
		r := studytest.New(studytest.Numbered("s", 8), "f1 f2 f3", []studytest.Swept{{"n", "1 2 3"}, {"m", "1 2 3"}, {"k", "1 2 3"}}, 3, 0.01, func(g experiment.Group) map[string]float64 {
			x := 1 + float64(seed.Derive(1, study.AddressOf(&g)...)%100)
			return map[string]float64{"energy_j": x, "latency_s": 1 / x, "delivery_ratio": x / 101, "first_death": x, "worst_ratio_at_most": x}
		}).Results(t)
		long := strings.Repeat(" word", labelWords-1)
		for i := range r.Groups {
			r.Groups[i].Strategy += long
		}
		for i := range r.Strategies {
			r.Strategies[i] += long
		}
		r.Baseline, r.Description, r.Failed, r.Planned = r.Baseline+long, strings.Repeat(long, 10), 1, 1000
		var html strings.Builder
		if err := Write(study.New(r, nil), &html, []Figure{{}}); err != nil {
			t.Fatal(err)
		}
		_, body, _ := strings.Cut(html.String(), "<body>")
		before, _, found := strings.Cut(body, "<figure>")
		if n := words(regexp.MustCompile("<[^>]*>").ReplaceAllString(before, "")); !found || n > 500 || !strings.Contains(before, "First death") {
			t.Errorf("with labels of %d words, %d come before the first figure", labelWords, n)
		}
	}
}

func TestTablesKeepBoundsTrue(t *testing.T) {
	r := studytest.New("a", "f", nil, 5, 0, func(experiment.Group) map[string]float64 {
		return map[string]float64{"first_death": 7, "worst_ratio_at_most": 1.171}
	}).Results(t)
	r.Groups[0].Means["first_death"], r.Groups[0].AtLeast = experiment.Estimate(stats.Withheld(2)), map[string]float64{"first_death": 8.8}
	tables, _ := measureTables(study.New(r, nil))
	for i, want := range []tableCell{{Mean: "≥ 8", Remark: "reached in 2 of 5 trials"}, {Mean: "1.18"}} {
		if got := tables[i].Blocks[0].Rows[0].Cells[0]; got != want {
			t.Errorf("%s: got %+v, want %+v", tables[i].Title, got, want)
		}
	}
}

func TestTableOfWinsAndTies(t *testing.T) {
	s := studytest.New("a b", "f g h", nil, 10, 0.01, studytest.Energies(map[string]float64{"a": 9, "b": 9, "a f": -1, "a g": -1})).Study(t)
	_, boards := findings.Topics(s)
	var got []string
	for _, b := range winsTable(s, boards).Blocks {
		for _, r := range b.Rows {
			got = append(got, r.Name+" "+r.Cells[0].Mean+r.Cells[0].Aside)
		}
	}
	if want := []string{"a 2(1)", "b 0(1)", "won 2", "tied 1", "not ranked 0"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
