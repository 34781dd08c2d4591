package plots

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/plots/internal/study"
	"github.com/aggsim/aggsim/plots/internal/study/studytest"
	"github.com/aggsim/aggsim/topology"
)

func contents(t *testing.T, dir string, paths []string) map[string]string {
	t.Helper()
	files := map[string]string{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		files[filepath.ToSlash(strings.TrimPrefix(path, dir+string(filepath.Separator)))] = string(data)
	}
	return files
}

func written(t *testing.T, s *study.Study) map[string]string {
	t.Helper()
	paths, err := write(s)
	if err != nil {
		t.Fatal(err)
	}
	return contents(t, s.Dir, paths)
}

func TestSameResultsGiveTheSameBytes(t *testing.T) {
	draw := func() map[string]string {
		r := studytest.New("s1 s2 s3", "f1 f2", []studytest.Swept{{"n", "1 2"}}, 5, 0.1, studytest.Spelled).Results(t)
		r.FigureFormats = []string{"png", "svg", "pdf"}
		return written(t, study.New(r, studytest.LineTrial(r, 5)))
	}
	first := draw()
	if len(first) != 4*3+1 || !maps.Equal(first, draw()) {
		t.Errorf("two drawings of %v differ", slices.Sorted(maps.Keys(first)))
	}
}

func TestRedrawRemovesOnlyItsOwnStaleFigures(t *testing.T) {
	r := studytest.New("s1", "f1", []studytest.Swept{{"n", "1 2"}}, 5, 0.1, studytest.Spelled).Results(t)
	if _, err := Report(r); err != nil {
		t.Fatal(err)
	}
	for path, data := range map[string]string{
		"figures/mine.png": "", "outside.png": "", figureList: "energy.png\nenergy-vs-n.png\ngone.png\n../outside.png\n",
	} {
		if err := os.WriteFile(filepath.Join(r.Dir, path), []byte(data), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	r.FigureFormats = []string{"svg"}
	if _, err := Report(r); err != nil {
		t.Fatal(err)
	}
	left, _ := filepath.Glob(filepath.Join(r.Dir, "figures", "*"))
	got := slices.Sorted(maps.Keys(contents(t, r.Dir, append(left, filepath.Join(r.Dir, "outside.png")))))
	if want := []string{"figures/energy-vs-n.svg", "figures/energy.svg", "figures/mine.png", "outside.png"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestReportWithoutResults(t *testing.T) {
	r := &experiment.Results{Dir: t.TempDir(), Planned: 1, Keys: []string{"n"}, Failures: []experiment.Failure{{Trial: "repetition 1", Error: "no path", Command: "aggsim run x"}}}
	files := written(t, study.New(r, nil))
	if len(files) != 1 {
		t.Errorf("wrote %d files", len(files))
	}
	studytest.WantText(t, files[reportFile], "No trial has finished", "no path", "aggsim run x")
}

func TestReportOfALargeExperimentStaysSmall(t *testing.T) {
	r := studytest.New(studytest.Numbered("s", 4), studytest.Numbered("f", 20), []studytest.Swept{{"n", studytest.Numbered("", 40)}, {"m", studytest.Numbered("", 10)}}, 250, 0.1, studytest.Spelled).Results(t)
	r.FigureFormats = []string{"svg"}
	html := written(t, study.New(r, studytest.LineTrial(r, 30_000)))[reportFile]
	studytest.WantText(t, html, "of 32,000 results; summary.csv has them all", "the 4,000 nodes that carry most")
	if len(html) > 3<<20 {
		t.Errorf("the report takes %d bytes", len(html))
	}
}

// The figures know columns by name, so a real run must bring every one of them about.
func TestReportOfARealRun(t *testing.T) {
	r := studytest.Run(t, `
repetitions: 2
topology: {nodes: 20, field: [60, 60], range: 30}
strategies: [spt, steiner]
functions: [sqrt]
certify: true
simulation: {rounds: 40, battery_j: 0.001}
sweep: {sources.count: [5, 10]}
sources: {kind: random}
figures: [{name: mine, y: frames, log_y: true, format: pdf}]
figure_format: svg
`)
	paths, err := Report(r)
	if err != nil {
		t.Fatal(err)
	}
	files := contents(t, r.Dir, paths)
	for name := range strings.FieldsSeq(`mine.pdf alive.svg lifetime.svg deaths.svg energy.svg trees.svg ratio.svg energy-by-state.svg
		delivery.svg latency.svg losses.svg energy-vs-sources-count.svg first-death-vs-sources-count.svg worst-ratio-vs-sources-count.svg`) {
		if data := files["figures/"+name]; data == "" || strings.Contains(data, "no values") || strings.Contains(data, "NaN") {
			t.Errorf("%s is missing or empty", name)
		}
	}
	studytest.WantText(t, files["figures/energy.svg"], "Energy (mJ)")
}

func TestUnitRadioHasNoJoules(t *testing.T) {
	r := studytest.Run(t, "{repetitions: 1, topology: {nodes: 20, field: [60, 60], range: 30}, simulation: {radio: unit}, figure_format: svg}")
	paths, err := Report(r)
	if err != nil {
		t.Fatal(err)
	}
	for name, data := range contents(t, r.Dir, paths) {
		if strings.Contains(data, "J)") {
			t.Errorf("%s speaks of joules", name)
		}
	}
}

func BenchmarkReport(b *testing.B) {
	r := studytest.Run(b, "{repetitions: 3, sources: {kind: random, count: 32}, strategies: [spt, steiner, matching, frt, last], certify: true}")
	for b.Loop() {
		if _, err := Report(r); err != nil {
			b.Fatal(err)
		}
	}
}

func TestNetwork(t *testing.T) {
	n, err := topology.New(topology.Parts{IDs: []string{"Zürich", "Αθήνα", "<Київ>"}, Links: []topology.Link{{U: 0, V: 1, Cost: 1}, {U: 1, V: 2, Cost: 1}}})
	if err != nil {
		t.Fatal(err)
	}
	d := topology.Drawing{Network: n, Sinks: []topology.Node{0}, Sources: []topology.Source{{Node: 2, Weight: 7}}, Trees: []topology.Tree{
		{Name: "$a$", Hops: []topology.Hop{{Child: 2, Parent: 1, Load: 7, Cable: "fibre"}, {Child: 1, Parent: 0, Load: 7, Cable: "copper"}}},
	}}
	dir := t.TempDir()
	for name, parts := range map[string][]string{
		"a.png": {"\x89PNG"}, "a.PDF": {"%PDF"},
		"a.svg": {">Zürich<", ">Αθήνα<", ">&lt;Київ&gt;<", ">$a$<", ">fibre<", ">7 readings<", "not link costs"},
	} {
		path := filepath.Join(dir, name)
		if err := Network(path, d); err != nil {
			t.Fatal(err)
		}
		studytest.WantText(t, contents(t, dir, []string{path})[name], parts...)
	}
	for cause, bad := range map[string]topology.Drawing{"no network": {}, "not among": {Network: n, Sinks: []topology.Node{3}}} {
		if err := Network(filepath.Join(dir, "b.png"), bad); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func TestColumnFiguresFitAPage(t *testing.T) {
	r := studytest.New(studytest.Numbered("a-strategy-with-a-long-name-", 8), "f1 f2 f3", []studytest.Swept{{"n", "1 2 3"}, {"m", "4 5 6"}}, 5, 0.1, studytest.Spelled).Results(t)
	r.FigureWidth, r.FigureFormats = chart.ColumnWidth, []string{"svg"}
	for name, data := range written(t, study.New(r, nil)) {
		var width, height int
		_, size, _ := strings.Cut(data, "<svg ")
		if _, err := fmt.Sscanf(size, `width="%dpt" height="%dpt"`, &width, &height); name != reportFile && (width != 252 || height > 650) {
			t.Errorf("%s measures %v by %v points (%v)", name, width, height, err)
		}
	}
}

func TestMainsPowerIsMarked(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "barn.csv")
	if err := os.WriteFile(path, []byte("id,x,y,battery_j\ngate,0,0,mains\nbarn,10,0,mains\npond,20,0,\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	r := studytest.Run(t, fmt.Sprintf(`
repetitions: 1
topology: {kind: file, path: %q, range: 12, sink: gate}
strategies: spt
functions: sqrt
simulation: {battery_j: 1}
output: {nodes: true}
figure_format: svg`, path))
	paths, err := Report(r)
	if err != nil {
		t.Fatal(err)
	}
	files := contents(t, r.Dir, append(paths, filepath.Join(r.Dir, "nodes.csv")))
	studytest.WantText(t, files["figures/trees.svg"], ">mains power<")
	studytest.WantText(t, files[reportFile], `"mains":[1]`, "◇ mains power")
	if !regexp.MustCompile(`(?s),barn,[^\n]*,mains\b.*,pond,[^\n]*,battery\b`).MatchString(files["nodes.csv"]) {
		t.Errorf("nodes.csv is\n%s", files["nodes.csv"])
	}
}
