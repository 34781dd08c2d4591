package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

// workFolder runs commands in this process, in a working folder of input files.
type workFolder struct {
	inputs   map[string]bool
	outcomes map[string]outcome
}

// outcome is what a command printed, and the files that it left.
type outcome struct {
	status         int
	stdout, stderr string
	files          map[string]string
}

func newWorkFolder(t *testing.T, files []txtar.File) *workFolder {
	t.Chdir(t.TempDir())
	w := &workFolder{inputs: map[string]bool{}, outcomes: map[string]outcome{}}
	for _, f := range files {
		w.inputs[f.Name] = true
		must(t, os.WriteFile(f.Name, f.Data, 0o600))
	}
	return w
}

func runInProcess(t *testing.T, args []string) outcome {
	var stdout, stderr strings.Builder
	status := (&app{stdout: &stdout, stderr: &stderr}).main(t.Context(), args)
	return outcome{status: status, stdout: stdout.String(), stderr: stderr.String()}
}

// outcome runs a command after others that must succeed, and leaves the folder
// as it was. Many cases share a command, so each runs only once.
func (w *workFolder) outcome(t *testing.T, before [][]string, args []string) outcome {
	key := fmt.Sprintf("%q %q", before, args)
	if known, ok := w.outcomes[key]; ok {
		return known
	}
	defer w.clean(t)
	for _, command := range before {
		if o := runInProcess(t, command); o.status != 0 {
			t.Fatalf("aggsim %q fails:\n%s", command, o.stderr)
		}
	}
	o := runInProcess(t, args)
	o.files = map[string]string{}
	must(t, filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || w.inputs[path]:
			return err
		case entry.Name() == "store":
			return fs.SkipDir
		case entry.IsDir():
			return nil
		}
		data, err := os.ReadFile(path)
		o.files[filepath.ToSlash(path)] = string(data)
		return err
	}))
	w.outcomes[key] = o
	return o
}

func (w *workFolder) clean(t *testing.T) {
	entries, err := os.ReadDir(".")
	must(t, err)
	for _, entry := range entries {
		if !w.inputs[entry.Name()] {
			must(t, os.RemoveAll(entry.Name()))
		}
	}
}

var quotedWord = regexp.MustCompile(`(?:'[^']*'|[^\s'])+`)

// splitWords splits a line as a shell would, with single quotes only.
func splitWords(line string) []string {
	words := quotedWord.FindAllString(line, -1)
	for i, word := range words {
		words[i] = strings.ReplaceAll(word, "'", "")
	}
	return words
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
