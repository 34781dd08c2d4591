package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/aggsim/aggsim/internal/fixture"
)

func manualPages(t *testing.T) map[string]string {
	t.Helper()
	paths, err := filepath.Glob("../../docs/*.md")
	if err != nil {
		t.Fatal(err)
	}
	guides, _ := filepath.Glob("../../docs/*/*.md") // only a bad pattern fails
	pages := map[string]string{}
	for _, path := range slices.Concat(paths, guides, []string{"../../README.md"}) {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages[filepath.Clean(path)] = string(text)
	}
	return pages
}

// TestManual runs each page's console blocks, and validates its yaml blocks.
// A block that starts with "# file: NAME" is written to NAME first.
func TestManual(t *testing.T) {
	fixture.Tool(t, "sh")
	dir := t.TempDir()
	for path, page := range manualPages(t) {
		name := filepath.Base(filepath.Dir(path)) + "-" + strings.TrimSuffix(filepath.Base(path), ".md") + ".txtar"
		name = strings.TrimLeft(name, ".-")
		if err := os.WriteFile(filepath.Join(dir, name), []byte(pageScript(page)), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	testscript.Run(t, scriptParams(dir))
}

func pageScript(page string) string {
	var script, files strings.Builder
	count := 0
	embed := func(text string) string {
		count++
		fmt.Fprintf(&files, "-- .block%d --\n%s\n", count, strings.TrimSuffix(text, "\n"))
		return fmt.Sprint(".block", count)
	}
	if strings.Contains(page, "$AGGSIM_DATA") {
		script.WriteString("[!data] skip 'AGGSIM_DATA is not set'\n")
	}
	if strings.Contains(page, "```python\n# file:") {
		script.WriteString("[!exec:python3] skip 'python3 is not installed'\n[exec:/usr/bin/python3] env PATH=/usr/bin${:}$PATH\n")
	}
	for _, block := range regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$").FindAllStringSubmatch(page, -1) {
		language, body, name := block[1], block[2], "block.yaml"
		if first, rest, _ := strings.Cut(body, "\n"); strings.HasPrefix(first, "# file: ") {
			name = strings.TrimPrefix(first, "# file: ")
			fmt.Fprintf(&script, "cp %s %s\n", embed(rest), name)
		} else if language == "yaml" {
			fmt.Fprintf(&script, "cp %s %s\n", embed(body), name)
		}
		if language == "yaml" {
			fmt.Fprintf(&script, "exec aggsim validate %s\n", name)
		}
		if language != "console" {
			continue
		}
		for _, step := range strings.Split("\n"+body, "\n$ ")[1:] {
			command, shown, _ := strings.Cut(strings.ReplaceAll(step, "\\\n", ""), "\n")
			if strings.HasPrefix(shown, "aggsim: ") || strings.Contains(shown, "\naggsim: ") {
				script.WriteString("! ")
			}
			fmt.Fprintf(&script, "exec sh %s\nshows %s\n", embed("exec 2>&1\n"+command), embed(shown))
		}
	}
	return script.String() + files.String()
}

// shows FILE checks that stdout has the lines of FILE in order, whatever their spacing; "..." stands for others.
func expectShown(ts *testscript.TestScript, _ bool, args []string) {
	squeeze := func(line string) string { return strings.Join(strings.Fields(line), " ") }
	var rest []string
	for line := range strings.SplitSeq(ts.ReadFile("stdout"), "\n") {
		rest = append(rest, squeeze(line))
	}
	for line := range strings.SplitSeq(ts.ReadFile(args[0]), "\n") {
		line = squeeze(line)
		if line == "" || line == "..." {
			continue
		}
		at := slices.Index(rest, line)
		if at < 0 {
			ts.Fatalf("the manual shows a line that the command does not print there:\n%s", line)
		}
		rest = rest[at+1:]
	}
}

func TestManualLinks(t *testing.T) {
	pages := manualPages(t)
	for path, page := range pages {
		for _, link := range regexp.MustCompile(`\]\(([\w./-]*)(#[\w-]+)?\)`).FindAllStringSubmatch(page, -1) {
			target := path
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(path), link[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s links to %s, which does not exist", path, link[1])
			} else if link[2] != "" && !slices.Contains(anchors(pages[target]), link[2]) {
				t.Errorf("%s links to %s%s, which is no heading", path, link[1], link[2])
			}
		}
	}
}

func anchors(page string) (all []string) {
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)$`).FindAllStringSubmatch(page, -1) {
		words := regexp.MustCompile(`[^\w -]`).ReplaceAllString(strings.ToLower(heading[1]), "")
		all = append(all, "#"+strings.ReplaceAll(words, " ", "-"))
	}
	return all
}
