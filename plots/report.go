// Package plots turns the results of an experiment into figures and an HTML
// report, and draws networks with their trees.
package plots

import (
	"errors"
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
	"github.com/aggsim/aggsim/plots/internal/figures"
	"github.com/aggsim/aggsim/plots/internal/page"
	"github.com/aggsim/aggsim/plots/internal/study"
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
	return write(study.New(r, trial))
}

func write(s *study.Study) ([]string, error) {
	all, err := figures.All(s)
	if err != nil {
		return nil, err
	}
	var files, written []string
	shown := make([]page.Figure, len(all))
	var work errgroup.Group
	work.SetLimit(runtime.GOMAXPROCS(0))
	for i, f := range all {
		shown[i].Name, shown[i].Caption = f.Name, f.Caption
		for _, format := range f.Formats {
			file := f.Name + "." + format
			path := filepath.Join(s.Dir, figureFolder, file)
			files, written = append(files, file), append(written, path)
			shown[i].Files = append(shown[i].Files, page.Link{Path: figureFolder + "/" + file, Name: file})
			work.Go(func() error { return chart.Save(path, chart.WithWidth(f.Picture, s.FigureWidth)) })
		}
		work.Go(func() (err error) {
			shown[i].Picture, err = webpage.Picture(f.Picture, f.Caption)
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
	if err := atomicfile.Write(path, func(w io.Writer) error { return page.Write(s, w, shown) }); err != nil {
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
