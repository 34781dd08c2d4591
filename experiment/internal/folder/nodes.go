package folder

import (
	"bufio"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/csvfile"
)

// nodes.csv is joined from a piece for each cell. Pieces have no header.
const nodesFolder = "store/nodes"

// NodesPath returns the path of a piece.
func (f Folder) NodesPath(name string) string { return filepath.Join(f.Dir, nodesFolder, name+".csv") }

func (f Folder) hasNodes() bool { return f.Manifest.Settings["output.nodes"] == "true" }

// NodeColumns follow the trial and the strategy in nodes.csv.
func NodeColumns() []string {
	names := []string{"function"}
	for _, c := range column.NodeColumns() {
		names = append(names, c.Name)
	}
	return names
}

// endsWithNewline is false for a file that is missing, empty or cut short within a line.
func endsWithNewline(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	var last [1]byte
	if _, err = file.Seek(-1, io.SeekEnd); err == nil {
		_, err = file.Read(last[:])
	}
	return err == nil && last[0] == '\n'
}

// ErrDamaged is a piece that cannot be read.
var ErrDamaged = errors.New("a file in " + nodesFolder + " is missing or damaged")

// ReadNodes passes each row that a cell has in nodes.csv to visit, without its line end and with this build's columns.
// The rows are those of the trial.
func (f Folder) ReadNodes(t store.Trial, c *store.StoredCell, rows []Row, visit func(row string) error) error {
	if len(c.Rows) == 0 || !f.hasNodes() {
		return nil
	}
	path := f.NodesPath(f.Manifest.Key(t).FileName(c.Strategy, c.Entry))
	if !endsWithNewline(path) {
		return ErrDamaged
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	lines, names := bufio.NewReader(file), NodeColumns()
	own := slices.DeleteFunc(slices.Clone(rows), func(r Row) bool { return f.Manifest.Strategies[r.Strategy] != c.Strategy })
	lacksPower := slices.Contains(c.MissingColumns(), int(column.Power))
	for row := ""; ; {
		line, err := lines.ReadString('\n')
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if row += line; strings.Count(row, `"`)%2 == 1 { // the row goes on within a quoted id
			continue
		}
		row = csvfile.Resize(strings.TrimRight(row, "\r\n"), len(names))
		if lacksPower {
			row = addPower(row, names, own)
		}
		if err := visit(row); err != nil {
			return err
		}
		row = ""
	}
}
