package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/aggsim/aggsim/scenarios"
)

// TestAdvice provokes messages, and follows what they recommend. Each line of a
// file in testdata/advice has parts that " | " separates:
//
//	after COMMAND    runs first
//	COMMAND          provokes the message
//	says REGEXP      must match its output
//	add WORDS        are appended to COMMAND; $1 stands for the expression's first group
//	run COMMAND      takes its place
//
// After each add or run, the command must succeed and the message must be gone.
func TestAdvice(t *testing.T) {
	common, err := txtar.ParseFile("testdata/options/common.txtar")
	must(t, err)
	paths, err := filepath.Glob("testdata/advice/*.txtar")
	must(t, err)
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		must(t, err)
		t.Run(strings.TrimSuffix(filepath.Base(path), ".txtar"), func(t *testing.T) {
			folder := newWorkFolder(t, slices.Concat(common.Files, archive.Files))
			for i, line := range strings.Split(string(archive.Comment), "\n") {
				if line != "" && !strings.HasPrefix(line, "#") {
					t.Run(fmt.Sprint("line", i+1), func(t *testing.T) { followAdvice(t, folder, line) })
				}
			}
		})
	}
}

func followAdvice(t *testing.T, folder *workFolder, line string) {
	var before [][]string
	var command []string
	var message *regexp.Regexp
	var output string
	followed := false
	for part := range strings.SplitSeq(line, " | ") {
		switch verb, rest, _ := strings.Cut(part, " "); {
		case verb == "after":
			before = append(before, splitWords(rest))
		case command == nil:
			command = splitWords(part)
		case verb == "says":
			o := folder.outcome(t, before, command)
			message, output = regexp.MustCompile(rest), o.stdout+o.stderr
			if !message.MatchString(output) {
				t.Fatalf("aggsim %q does not say %s, but:\n%s", command, message, output)
			}
		case message != nil && (verb == "add" || verb == "run"):
			advised := splitWords(string(message.ExpandString(nil, rest, output, message.FindStringSubmatchIndex(output))))
			followed = true
			if verb == "add" {
				advised = slices.Concat(command, advised)
			}
			if o := folder.outcome(t, before, advised); o.status != 0 || message.MatchString(o.stdout+o.stderr) {
				t.Errorf("after\n%s\naggsim %q ends with status %d:\n%s", output, advised, o.status, o.stderr)
			}
		default:
			t.Fatalf("cannot read the part %q", part)
		}
	}
	if !followed {
		t.Error("the case follows no advice")
	}
}

// TestMessagesNameRealOptions checks every flag, command and key that a string in the program's source recommends.
func TestMessagesNameRealOptions(t *testing.T) {
	known := []string{
		"--help", "--version", "aggsim completion", "aggsim help", "--set key", "--set sweep", "--set strategies", "--set functions",
	}
	for _, name := range flagNames() {
		known = append(known, strings.Fields(name)[1])
	}
	for _, cmd := range new(app).rootCommand().Commands() {
		known = append(known, "aggsim "+cmd.Name())
	}
	for _, k := range scenarios.Keys() {
		known = append(known, "--set "+k.Name)
	}
	mention := regexp.MustCompile("--set '?(?:sweep|strategies|functions|[a-z_.]+)|`aggsim [a-z]+|[ `]--[a-z][a-z-]+")
	must(t, filepath.WalkDir("../..", func(path string, entry fs.DirEntry, err error) error {
		// The benchmarks and the code for Slurm write the options of other programs.
		foreign := regexp.MustCompile(`_test\.go$|bench|slurm|submit|release`).MatchString(path)
		if err != nil || foreign || filepath.Ext(entry.Name()) != ".go" {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for node := range ast.Preorder(file) {
			if literal, ok := node.(*ast.BasicLit); ok && literal.Kind == token.STRING {
				text, _ := strconv.Unquote(literal.Value)
				for _, name := range mention.FindAllString(strings.ReplaceAll(text, " --set ", "\n--set "), -1) {
					name = strings.ReplaceAll(strings.TrimLeft(name, " `"), "'", "")
					if !slices.Contains(known, name) {
						t.Errorf("%s mentions %s, which does not exist", path, name)
					}
				}
			}
		}
		return nil
	}))
}
