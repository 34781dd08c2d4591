package plots

import (
	"cmp"
	_ "embed"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/webpage"
	"github.com/aggsim/aggsim/plots/internal/viewer"
)

//go:embed report.tmpl
var reportTemplate string

// reportPage is what report.tmpl shows. Users' text reaches it as plain
// strings, which html/template escapes.
type reportPage struct {
	Head                     template.HTML
	Name, Description, Scope string
	Baseline                 string
	Cautions, Notes          []string
	// LeadTopics come before the first figure, and Topics after it. A long description comes after it too.
	LeadTopics, Topics  []topic
	LongDescription     string
	LeadFigure          *shownFigure
	Wins                *table
	Cases               []table
	Tables, OtherTables []table
	Figures             []shownFigure
	Failures            []experiment.Failure
	MoreFailures        int
	Scenario            string
	Viewer              *viewer.Viewer
	Script              template.JS
	Style               template.CSS
}

type shownFigure struct {
	name    string
	Picture template.HTML
	Caption string
	Files   []fileLink
}

type fileLink struct{ Path, Name string }

func (s *resultSet) writeHTML(w io.Writer, figures []shownFigure) error {
	const maxFailures = 10
	layout, err := template.New(reportFile).Funcs(template.FuncMap{"phrases": phrases}).Parse(reportTemplate)
	if err != nil {
		return err
	}
	page := reportPage{
		Name: cmp.Or(s.Name, "Experiment"), Description: s.Description, Scope: s.scope(),
		Cautions: s.cautions(), Notes: s.Notes, Scenario: s.Scenario,
		Failures: s.Failures[:min(len(s.Failures), maxFailures)], MoreFailures: max(s.Failed-maxFailures, 0),
		Script: viewer.Script(), Style: viewer.Style(),
	}
	if s.trial != nil && len(s.trial.Runs) > 0 {
		energy, _ := s.measure(column.Energy)
		page.Viewer = viewer.New(s.trial, s.trialNote(""), energy.Unit)
	}
	page.Head = webpage.Head(page.Name + " – aggsim report")
	topics, boards := s.findings()
	page.arrange(topics)
	page.Wins = s.winsTable(boards)
	for _, b := range boards {
		page.Cases = append(page.Cases, s.caseTable(b))
	}
	if page.Figures = figures; len(figures) > 0 {
		i := s.leadFigure(figures)
		page.LeadFigure, page.Figures = &figures[i], slices.Delete(slices.Clone(figures), i, i+1)
	}
	page.Tables, page.OtherTables = s.tables()
	if len(s.Strategies) > 1 {
		page.Baseline = s.Baseline
	}
	return layout.Execute(w, page)
}

// arrange puts before the first figure as many topics as make a few sentences.
// However large the study and however long its labels, that figure comes within 500 words.
func (p *reportPage) arrange(topics []topic) {
	const maxDescription, fewSentences, maxWords = 80, 160, 450
	if words(p.Description) > maxDescription {
		p.Description, p.LongDescription = "", p.Description
	}
	room := maxWords - words(p.Name, p.Description, p.Scope) - words(p.Cautions...)
	n, used := 0, 0
	for ; n < len(topics); n++ {
		if used += words(topics[n].Heading) + words(topics[n].Sentences...); used > room || n > 0 && used > fewSentences {
			break
		}
	}
	p.LeadTopics, p.Topics = topics[:n], topics[n:]
}

// leadFigure returns the index of the figure that shows the first finding.
func (s *resultSet) leadFigure(figures []shownFigure) int {
	for _, m := range s.rankedMeasures() {
		names := []string{m.stem() + "-change", m.stem()}
		if m.id == column.FirstDeath {
			names = []string{"lifetime"}
		}
		for _, name := range names {
			if i := slices.IndexFunc(figures, func(f shownFigure) bool { return f.name == name }); i >= 0 {
				return i
			}
		}
	}
	return 0
}

// scope says how large the experiment is.
func (s *resultSet) scope() string {
	parts := []string{chart.Count(s.Done, "trial"), chart.Count(len(s.Strategies), "strategy"), chart.Count(len(s.Functions), "function")}
	for _, key := range s.keys {
		parts = append(parts, chart.Count(len(key.values), "value")+" of "+key.name)
	}
	return strings.Join(parts, " · ")
}
