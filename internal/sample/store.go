package sample

import (
	"bufio"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/aggsim/aggsim/internal/atomicfile"
)

// A sample is stored in pieces, each a Trial that counts nodes as the whole
// network does: one for the network, and one for each strategy under each
// entry of `functions`. So a strategy added later leaves the others as they are.

// Folder is where a results folder keeps the pieces.
const Folder = "store/sample"

// Index lists the pieces that make up the sample, the network first.
type Index struct {
	Label  string   `json:"label"`
	Pieces []string `json:"pieces"`
}

// PiecePath returns the file of the named piece.
func PiecePath(dir, name string) string {
	return filepath.Join(dir, Folder, filepath.Base(name)+".gob")
}

func indexPath(dir string) string { return filepath.Join(dir, Folder, "index.json") }

// SavePiece stores one piece.
func SavePiece(dir, name string, piece *Trial) error {
	return atomicfile.Write(PiecePath(dir, name), func(w io.Writer) error { return gob.NewEncoder(w).Encode(piece) })
}

// SaveIndex says which pieces [Load] joins.
func SaveIndex(dir string, index Index) error {
	return atomicfile.Write(indexPath(dir), func(w io.Writer) error { return json.NewEncoder(w).Encode(index) })
}

// Load returns the sample of a results folder, or nil if it has none.
func Load(dir string) (*Trial, error) {
	data, err := os.ReadFile(indexPath(dir))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var index Index
	if err := json.Unmarshal(data, &index); err != nil {
		return nil, fmt.Errorf("%s: %w", indexPath(dir), err)
	}
	var trial *Trial
	for _, name := range index.Pieces {
		piece, err := loadPiece(PiecePath(dir, name))
		if err != nil {
			return nil, err
		}
		if trial == nil {
			trial = piece
		} else {
			trial.join(piece)
		}
	}
	if trial == nil || len(trial.Runs) == 0 {
		return nil, nil
	}
	if !trial.consistent() {
		return nil, fmt.Errorf("%s: the stored sample is damaged", filepath.Join(dir, Folder))
	}
	trial.Label = index.Label
	trial.thin()
	return trial, nil
}

// Sinks counts the sinks of the named piece of a network. It returns 0 if that cannot be read.
func Sinks(dir, name string) int {
	piece, err := loadPiece(PiecePath(dir, name))
	if err != nil {
		return 0
	}
	return len(piece.Sinks)
}

// Damaged reports whether the named piece exists but cannot be read.
func Damaged(dir, name string) bool {
	_, err := loadPiece(PiecePath(dir, name))
	return err != nil && !errors.Is(err, fs.ErrNotExist)
}

func loadPiece(path string) (*Trial, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	piece := &Trial{}
	if err := gob.NewDecoder(bufio.NewReader(file)).Decode(piece); err != nil {
		return nil, fmt.Errorf("%s: the file is damaged: %w", path, err)
	}
	return piece, nil
}
