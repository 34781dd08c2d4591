package scenarios

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim"
)

// program returns the external program that a strategy starts, if any, and the field for its folder.
func (s Strategy) program() (command []string, dir *string) {
	switch program := s.options.Addr().Interface().(type) {
	case *routing.Exec:
		return program.Command, &program.Dir
	case *sim.Exec:
		return program.Command, &program.Dir
	}
	return nil, nil
}

// addProgram counts the external program of a strategy as an input.
func (f fingerprinter) addProgram(s Strategy) {
	if command, dir := s.program(); command != nil {
		f.addCommand(command, *dir)
	}
}

// addCommand counts a program, and the files on its command line, as inputs.
// An interpreter does not count, as it differs from one machine of a cluster to the next.
func (f fingerprinter) addCommand(command []string, dir string) {
	for i, word := range command {
		if _, value, ok := strings.Cut(word, "="); ok && strings.HasPrefix(word, "-") {
			word = value
		}
		if f.inputs[word] != "" || i == 0 && isInterpreter(word) {
			continue
		}
		path := word
		if i == 0 && !strings.ContainsAny(word, `/\`) {
			path, _ = exec.LookPath(word) // a missing program fails its trials
		} else if !filepath.IsAbs(word) {
			path = filepath.Join(dir, word)
		}
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			f.inputs[word], _ = digest(path) // an unreadable file is the program's to report
		}
	}
}

// isInterpreter recognises the usual interpreters and launchers by name, with or without a version.
func isInterpreter(program string) bool {
	name := strings.TrimRight(strings.TrimSuffix(strings.ToLower(filepath.Base(program)), ".exe"), "0123456789.-")
	return slices.Contains(strings.Fields(`python pypy py uv conda perl ruby php lua luajit node deno bun java dotnet go cargo
		r rscript julia octave matlab sh bash dash zsh awk gawk pwsh powershell cmd env`), name)
}
