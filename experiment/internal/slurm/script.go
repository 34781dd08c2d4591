// Package slurm writes batch scripts, submits them, and asks the queue about them.
package slurm

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/aggsim/aggsim/internal/shell"
)

// Script is a batch script that runs one command.
type Script struct {
	JobName string
	// Options are arguments of sbatch, from [ParseOptions].
	Options [][]string
	// Command is a line for the shell, which runs it in WorkDir.
	WorkDir, Command string
}

// String returns the script's text. It has the options as #SBATCH lines, so that it can be submitted by hand.
func (s Script) String() string {
	text := "#!/bin/sh\n#SBATCH --job-name=" + s.JobName + "\n"
	for _, words := range s.Options {
		text += "#SBATCH"
		for _, word := range words {
			text += " " + quoteForSbatch(word)
		}
		text += "\n"
	}
	return text + "set -eu\ncd " + shell.Quote(s.WorkDir) + "\nexec " + s.Command + "\n"
}

// quoteForSbatch quotes the value of an option. sbatch reads its lines itself, and knows double quotes and backslashes.
func quoteForSbatch(word string) string {
	name := ""
	if before, after, ok := strings.Cut(word, "="); ok && strings.HasPrefix(word, "--") {
		name, word = before+"=", after
	}
	if strings.ContainsAny(word, " \"'#\\") {
		word = `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(word) + `"`
	}
	return name + word
}

// ParseOptions splits each option into arguments. All after the = of --name=value
// is the value; other forms, such as "-p short", are split at spaces outside quotes.
func ParseOptions(options []string) ([][]string, error) {
	var parsed [][]string
	for _, option := range options {
		words := []string{option}
		if name, _, ok := strings.Cut(option, "="); !ok || strings.Contains(name, " ") {
			words = splitWords(option)
		}
		if !strings.HasPrefix(option, "-") || strings.ContainsFunc(option, unicode.IsControl) || words == nil {
			return nil, fmt.Errorf("%q is not an option of sbatch; write one such as --qos=long", option)
		}
		for _, word := range words {
			if name, _, _ := strings.Cut(word, "="); slices.Contains([]string{"--array", "-a", "--wrap", "--quiet", "-Q"}, name) {
				return nil, fmt.Errorf("%s cannot be passed to sbatch: aggsim sets the array and the command, and needs the job's id", name)
			}
		}
		parsed = append(parsed, words)
	}
	return parsed, nil
}

// splitWords returns nil if a quote is not closed.
func splitWords(text string) []string {
	var words []string
	var word strings.Builder
	quote := rune(0)
	for _, r := range text + " " {
		switch {
		case quote != 0 && r == quote:
			quote = 0
		case quote == 0 && (r == '"' || r == '\''):
			quote = r
		case quote != 0 || r != ' ':
			word.WriteRune(r)
		case word.Len() > 0:
			words = append(words, word.String())
			word.Reset()
		}
	}
	if quote != 0 {
		return nil
	}
	return words
}

// ArrayOption returns the option for an array with the given indices, in
// ascending order, of which at most maxRunning run at once; 0 means no limit.
func ArrayOption(indices []int, maxRunning int) []string {
	var ranges []string
	for start, end := 0, 0; start < len(indices); start = end {
		for end++; end < len(indices) && indices[end] == indices[end-1]+1; {
			end++
		}
		part := strconv.Itoa(indices[start])
		if end-start > 1 {
			part += "-" + strconv.Itoa(indices[end-1])
		}
		ranges = append(ranges, part)
	}
	option := "--array=" + strings.Join(ranges, ",")
	if maxRunning > 0 {
		option += "%" + strconv.Itoa(maxRunning)
	}
	return []string{option}
}
