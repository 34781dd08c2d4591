package scenarios

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/routing"
)

// sheetNotes say which sheet and which hidden rows a table of weights or a given tree was read from.
// A network and a measured channel say so in their summaries.
func (p *Point) sheetNotes() (notes []string) {
	paths := []string{p.settings.Sources.Path}
	for _, s := range p.Strategies {
		if given, ok := s.Builder.(*routing.FromFile); ok {
			paths = append(paths, given.Path)
		}
	}
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() { // a pipe cannot be read again
			continue
		}
		if file, err := text.Open(path, nil, maxSheetBytes); err == nil && file.IsSheet {
			notes = append(notes, filepath.Base(path)+": "+strings.Join(file.Notes, "; "))
		}
	}
	return notes
}

// maxSheetBytes is more than a workbook of two full columns takes.
const maxSheetBytes = 1 << 28
