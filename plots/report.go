// Package plots turns the results of an experiment into figures and an HTML
// report, and draws networks with their trees.
package plots

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/atomicfile"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/sample"
	"github.com/aggsim/aggsim/internal/webpage"
	"github.com/aggsim/aggsim/plots/internal/choose"
)

const (
	figureFolder = "figures"
	reportFile   = "report.html"
	// figureList lists the figures last drawn, so that a redraw removes its own stale files and no others.
	figureList = "store/figures.txt"
)

// Report draws the figures of an experiment into the folder figures of r.Dir,
// and writes report.html beside it. It returns the paths written, the report
// last. Figures of an earlier call that no longer apply are removed. The same
// results give the same bytes.
func Report(r *experiment.Results) (written []string, err error) {
	trial, err := sample.Load(r.Dir)
	if err != nil {
		return nil, err
	}
	return newResultSet(r, trial).write()
}

// figures returns the scenario's own figures and then the standard ones, each with a file name of its own.
func (s *resultSet) figures() ([]figure, error) {
	var figures []figure
	for i, f := range s.Figures {
		if len(s.Groups) == 0 {
			break
		}
		custom, err := s.customFigure(f)
		if err != nil {
			return nil, fmt.Errorf("figure %d of the scenario: %w", i+1, err)
		}
		figures = append(figures, custom)
	}
	figures = append(figures, s.standardFigures()...)
	taken := map[string]bool{} // in lower case, as some file systems see them
	for i := range figures {
		f := &figures[i]
		stem := chart.FileName(f.name)
		f.name = stem
		for n := 2; taken[strings.ToLower(f.name)]; n++ {
			f.name = fmt.Sprintf("%s-%d", stem, n)
		}
		taken[strings.ToLower(f.name)] = true
		if f.formats == nil {
			f.formats = choose.Distinct(s.FigureFormats)
		}
		if len(f.formats) == 0 {
			f.formats = []string{"png"}
		}
	}
	return figures, nil
}

func (s *resultSet) write() ([]string, error) {
	figures, err := s.figures()
	if err != nil {
		return nil, err
	}
	var files, written []string
	shown := make([]shownFigure, len(figures))
	var work errgroup.Group
	work.SetLimit(runtime.GOMAXPROCS(0))
	for i, f := range figures {
		shown[i].name, shown[i].Caption = f.name, f.caption
		for _, format := range f.formats {
			file := f.name + "." + format
			path := filepath.Join(s.Dir, figureFolder, file)
			files, written = append(files, file), append(written, path)
			shown[i].Files = append(shown[i].Files, fileLink{figureFolder + "/" + file, file})
			work.Go(func() error { return chart.Save(path, chart.WithWidth(f.Figure, s.FigureWidth)) })
		}
		work.Go(func() (err error) {
			shown[i].Picture, err = webpage.Picture(f.Figure, f.caption)
			return err
		})
	}
	if err := work.Wait(); err != nil {
		return nil, err
	}
	if err := removeStale(s.Dir, files); err != nil {
		return nil, err
	}
	path := filepath.Join(s.Dir, reportFile)
	if err := atomicfile.Write(path, func(w io.Writer) error { return s.writeHTML(w, shown) }); err != nil {
		return nil, err
	}
	return append(written, path), nil
}

// removeStale deletes the figures in the list that are not current, and brings it up to date.
func removeStale(dir string, current []string) error {
	list := filepath.Join(dir, figureList)
	before, err := os.ReadFile(list)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for file := range strings.FieldsSeq(string(before)) {
		// A results folder may come from someone else: only names that we could have written count.
		stem, format, _ := strings.Cut(file, ".")
		ours := stem == chart.FileName(stem) && slices.Contains([]string{"png", "svg", "pdf"}, format)
		if !ours || slices.ContainsFunc(current, func(name string) bool { return strings.EqualFold(name, file) }) {
			continue
		}
		if err := os.Remove(filepath.Join(dir, figureFolder, file)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return atomicfile.WriteBytes(list, []byte(strings.Join(current, "\n")+"\n"))
}
