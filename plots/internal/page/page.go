// Package page writes report.html: the findings, the figures, the tables and the viewer.
package page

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
	"github.com/aggsim/aggsim/plots/internal/findings"
	"github.com/aggsim/aggsim/plots/internal/study"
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
	LeadTopics, Topics  []findings.Topic
	LongDescription     string
	LeadFigure          *Figure
	Wins                *table
	Cases               []table
	Tables, OtherTables []table
	Figures             []Figure
	Failures            []experiment.Failure
	MoreFailures        int
	Scenario            string
	Viewer              *viewer.Viewer
	Script              template.JS
	Style               template.CSS
}

// Figure is a figure as the page shows it.
type Figure struct {
	Name    string
	Picture template.HTML
	Caption string
	Files   []Link
}

// Link leads to one of a figure's files.
type Link struct{ Path, Name string }

// Write writes the page.
func Write(s *study.Study, w io.Writer, figures []Figure) error {
	const maxFailures = 10
	layout, err := template.New("report").Funcs(template.FuncMap{"phrases": findings.Phrases}).Parse(reportTemplate)
	if err != nil {
		return err
	}
	p := reportPage{
		Name: cmp.Or(s.Name, "Experiment"), Description: s.Description, Scope: scope(s),
		Cautions: findings.Cautions(s), Notes: s.Notes, Scenario: s.Scenario,
		Failures: s.Failures[:min(len(s.Failures), maxFailures)], MoreFailures: max(s.Failed-maxFailures, 0),
		Script: viewer.Script(), Style: viewer.Style(),
	}
	if s.Trial != nil && len(s.Trial.Runs) > 0 {
		energy, _ := s.Exactly(column.Energy)
		p.Viewer = viewer.New(s.Trial, s.TrialNote(""), energy.Unit)
	}
	p.Head = webpage.Head(p.Name + " – aggsim report")
	topics, boards := findings.Topics(s)
	p.arrange(topics)
	p.Wins = winsTable(s, boards)
	for _, b := range boards {
		p.Cases = append(p.Cases, caseTable(s, b))
	}
	if p.Figures = figures; len(figures) > 0 {
		i := leadFigure(s, figures)
		p.LeadFigure, p.Figures = &figures[i], slices.Delete(slices.Clone(figures), i, i+1)
	}
	p.Tables, p.OtherTables = measureTables(s)
	if len(s.Strategies) > 1 {
		p.Baseline = s.Baseline
	}
	return layout.Execute(w, p)
}

// arrange puts before the first figure as many topics as make a few sentences.
// However large the study and however long its labels, that figure comes within 500 words.
func (p *reportPage) arrange(topics []findings.Topic) {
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
func leadFigure(s *study.Study, figures []Figure) int {
	for _, m := range s.RankedMeasures() {
		names := []string{m.Stem() + "-change", m.Stem()}
		if m.ID == column.FirstDeath {
			names = []string{"lifetime"}
		}
		for _, name := range names {
			if i := slices.IndexFunc(figures, func(f Figure) bool { return f.Name == name }); i >= 0 {
				return i
			}
		}
	}
	return 0
}

// scope says how large the experiment is.
func scope(s *study.Study) string {
	parts := []string{chart.Count(s.Done, "trial"), chart.Count(len(s.Strategies), "strategy"), chart.Count(len(s.Functions), "function")}
	for _, key := range s.Swept {
		parts = append(parts, chart.Count(len(key.Values), "value")+" of "+key.Name)
	}
	return strings.Join(parts, " · ")
}

// words counts the words of some texts.
func words(texts ...string) int { return len(strings.Fields(strings.Join(texts, " "))) }
