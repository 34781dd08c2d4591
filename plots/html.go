package plots

import (
	"cmp"
	_ "embed"
	"html/template"
	"io"
	"strings"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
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
	Topics                   []topic
	Tables, OtherTables      []table
	Figures                  []shownFigure
	Failures                 []experiment.Failure
	MoreFailures             int
	Scenario                 string
	Viewer                   *viewer.Viewer
	Script                   template.JS
	Style                    template.CSS
}

type shownFigure struct {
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
		Cautions: s.cautions(), Notes: s.Notes, Topics: s.findings(), Figures: figures, Scenario: s.Scenario,
		Failures: s.Failures[:min(len(s.Failures), maxFailures)], MoreFailures: max(s.Failed-maxFailures, 0),
		Script: viewer.Script(), Style: viewer.Style(),
	}
	if s.trial != nil && len(s.trial.Runs) > 0 {
		energy, _ := s.measure(energyColumn)
		page.Viewer = viewer.New(s.trial, s.trialNote(""), energy.Unit)
	}
	page.Head = webpage.Head(page.Name + " – aggsim report")
	page.Tables, page.OtherTables = s.tables()
	if len(s.Strategies) > 1 {
		page.Baseline = s.Baseline
	}
	return layout.Execute(w, page)
}

// scope says how large the experiment is.
func (s *resultSet) scope() string {
	parts := []string{chart.Count(s.Done, "trial"), chart.Count(len(s.Strategies), "strategy"), chart.Count(len(s.Functions), "function")}
	for _, key := range s.keys {
		parts = append(parts, chart.Count(len(key.values), "value")+" of "+key.name)
	}
	return strings.Join(parts, " · ")
}
