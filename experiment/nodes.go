package experiment

import (
	"bufio"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/csvfile"
)

// nodes.csv is joined from a piece for each cell. Pieces have no header.
const nodesFolder = "store/nodes"

func nodesPath(dir, name string) string { return filepath.Join(dir, nodesFolder, name+".csv") }

func (f folder) hasNodes() bool { return f.manifest.Settings["output.nodes"] == "true" }

// nodeColumns follow the trial and the strategy in nodes.csv.
func nodeColumns() []string {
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

// readNodesPiece passes each row of a piece to visit, without its line end and with this build's number of columns.
func readNodesPiece(path string, visit func(row string) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	lines, columns := bufio.NewReader(file), len(nodeColumns())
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
		if err := visit(csvfile.Resize(strings.TrimRight(row, "\r\n"), columns)); err != nil {
			return err
		}
		row = ""
	}
}
