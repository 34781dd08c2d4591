package plots

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/internal/sample"
	"github.com/aggsim/aggsim/plots/internal/study"
	"github.com/aggsim/aggsim/plots/internal/study/studytest"
)

// tab is a report open in headless Chromium.
type tab struct {
	*testing.T
	ctx context.Context
}

func startBrowser(t *testing.T) context.Context {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(fixture.Tool(t, "chromium", "chromium-browser", "google-chrome")), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-background-networking", true),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-sync", true))
	if os.Geteuid() == 0 { // Chromium's sandbox refuses root
		options = append(options, chromedp.NoSandbox)
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(t.Context()), 5*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return ctx
}

// visit opens the report from a folder where it is alone, runs check, and fails on any message in the console.
func visit(ctx context.Context, t *testing.T, s *study.Study, screen chromedp.Action[chromedp.Void], check func(tab)) {
	t.Helper()
	path := filepath.Join(t.TempDir(), reportFile)
	if err := os.WriteFile(path, []byte(written(t, s)[reportFile]), 0o666); err != nil {
		t.Fatal(err)
	}
	b := tab{t, ctx}
	b.do(screen)
	console := chromedp.Console(ctx)
	b.do(chromedp.Navigate((&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()))
	check(b)
	b.text(`(console.log("the end"), "")`)
	for message, err := range console {
		if err != nil {
			t.Fatal(err)
		}
		if message.Text == "the end" {
			break
		}
		t.Errorf("in the console: %s", message)
	}
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.Fatal(err)
	}
}

func evaluate[T any](b tab, expression string) T {
	b.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](expression))
	if err != nil {
		b.Fatalf("%s: %v", expression, err)
	}
	return value
}

func (b tab) text(expression string) string { return evaluate[string](b, expression) }

func (b tab) holds(expressions ...string) {
	b.Helper()
	for _, expression := range expressions {
		if !evaluate[bool](b, expression) {
			b.Errorf("not true: %s", expression)
		}
	}
}

func (b tab) shows(id string, parts ...string) {
	b.Helper()
	studytest.WantText(b.T, b.text(fmt.Sprintf("document.getElementById(%q).textContent", id)), parts...)
}

// repaints checks that the steps change the map.
func (b tab) repaints(what string, steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	const picture = `document.getElementById("map").toDataURL()`
	before := b.text(picture)
	if b.do(steps...); b.text(picture) == before {
		b.Errorf("%s leaves the map as it was", what)
	}
}

// middle returns the centre of the map, where the middle node of a row stands.
func (b tab) middle() (x, y float64) {
	at := evaluate[[]float64](b, `(() => {
		const map = document.getElementById("map");
		map.scrollIntoView({block: "center"});
		const box = map.getBoundingClientRect();
		return [box.x + box.width / 2, box.y + box.height / 2];
	})()`)
	return at[0], at[1]
}

func press(id, key string) chromedp.Action[chromedp.Void] {
	return chromedp.Steps(chromedp.Focus(chromedp.ID(id)), chromedp.KeyEvent(key))
}

func TestReportInABrowser(t *testing.T) {
	ctx := startBrowser(t)
	desktop := chromedp.EmulateViewport(1200, 900)
	phone := chromedp.EmulateViewport(360, 740, chromedp.EmulateScale(2), chromedp.EmulateMobile, chromedp.EmulateTouch)
	prepare := func(strategies, functions string, sweep ...studytest.Swept) *study.Study {
		r := studytest.New(strategies, functions, sweep, 5, 0.1, func(g experiment.Group) map[string]float64 {
			return map[string]float64{"energy_j": float64(len(g.Strategy) + len(g.Function))}
		}).Results(t)
		r.FigureFormats = []string{"svg"}
		return study.New(r, studytest.LineTrial(r, 5))
	}

	t.Run("controls", func(t *testing.T) {
		visit(ctx, t, prepare("spt direct", "sqrt linear"), desktop, func(b tab) {
			if got := b.text(`[...document.querySelectorAll("h2")].map(h => h.textContent).join()`); got != "Findings,Figures,Tables,Network,Scenario" {
				t.Errorf("sections: %s", got)
			}
			b.holds(`document.images.length === 3 && [...document.images].every(i => i.naturalWidth > 0 && i.alt)`)
			x, y := b.middle()
			b.repaints("pointing", chromedp.MouseEvent(chromedp.MouseMoved, x, y))
			b.shows("node", "Node n2, a source: sends 3 readings a round, spends 3 mJ in 10 rounds.")
			b.repaints("another strategy", press("strategy", kb.ArrowDown))
			b.do(press("function", kb.ArrowDown))
			b.shows("node", "sends 1 reading a round, spends 6 mJ")
			b.do(press("map", kb.ArrowRight))
			b.shows("node", "Node n3")
			b.repaints("zooming", chromedp.Click(chromedp.ID("zoom-in")))

			b.repaints("seeking", press("time", kb.PageUp))
			b.shows("clock", "1 of 4 frames sent, 0 lost")
			b.do(chromedp.Click(chromedp.ID("play")))
			if _, err := chromedp.Run(ctx, chromedp.Poll[bool](`document.getElementById("time").value === "1000"`)); err != nil {
				t.Fatal(err)
			}
			b.shows("clock", "4.01 s: 4 of 4 frames sent, 1 lost")
		})
	})

	t.Run("tree forming", func(t *testing.T) {
		s := prepare("rpl spt", "sqrt")
		s.Trial.Runs[0].WarmupS = 3
		s.Trial.Runs[0].Parents = []sample.ParentChange{{Node: 1, TimeS: 0.5}, {Node: 2, TimeS: 1}, {Node: 2, Parent: 1, TimeS: 2}, {Node: 1, Parent: -1, TimeS: 4}}
		visit(ctx, t, s, desktop, func(b tab) {
			b.do(chromedp.MouseClickXY(b.middle()))
			b.repaints("a change of parent", press("change", kb.ArrowRight))
			b.shows("clock", "500 ms, in the warm-up: 1 of 4 nodes have a parent")
			b.shows("node", "n2 has no parent")
			b.do(press("change", kb.End))
			b.shows("clock", "4 s, after the warm-up: 1 of 4 nodes")
			b.shows("node", "n2 has the parent n1")
			b.do(chromedp.Click(chromedp.ID("form")))
			b.shows("form", "Pause")
			b.repaints("going back to the round", press("time", kb.PageUp))
			b.shows("node", "sends 3 readings")
			b.do(press("strategy", kb.ArrowDown))
			b.holds(`document.getElementById("form").offsetHeight === 0`)
		})
	})

	t.Run("a death and the new route", func(t *testing.T) {
		// In a row of five with a range of two, the middle node is the only relay of the last.
		r := studytest.Run(t, `
repetitions: 1
topology: {kind: grid, rows: 1, columns: 5, spacing: 10, range: 21, link_cost: hops}
strategies: [spt]
functions: [sqrt]
simulation: {rounds: 4, failures: {at: [{node: "3", round: 3}]}}
figure_format: svg`)
		trial, err := sample.Load(r.Dir)
		if err != nil {
			t.Fatal(err)
		}
		visit(ctx, t, study.New(r, trial), desktop, func(b tab) {
			b.shows("repair", "In round 4: 1 dead node")
			b.do(chromedp.MouseClickXY(b.middle()))
			b.shows("node", "Node 3 died in round 3.")
			b.do(press("map", kb.ArrowLeft), press("map", kb.ArrowLeft), press("map", kb.ArrowLeft))
			b.shows("node", "Node 2, a source: sends 3 readings")
			b.repaints("the first plan", press("stage", kb.Home))
			b.shows("repair", "The plan of round 1")
			b.do(chromedp.MouseClickXY(b.middle()))
			b.shows("node", "Node 3, a source: sends", "dies in round 3")
		})
	})

	t.Run("phone", func(t *testing.T) {
		long := strings.Repeat("long", 30)
		s := prepare("spt steiner "+long, "constant log sqrt linear "+long, studytest.Swept{"topology.nodes", "100 200"})
		s.Name, s.Scenario = long, "name: "+long
		visit(ctx, t, s, phone, func(b tab) {
			b.holds(
				`document.documentElement.scrollWidth <= 360 && visualViewport.scale === 1`,
				`[...document.querySelectorAll("p, li, td, small, pre, label")].every(e => parseFloat(getComputedStyle(e).fontSize) >= 12)`,
				`[...document.querySelectorAll("select, button, input")].filter(e => e.offsetParent).every(e => e.offsetHeight >= 44 && e.offsetWidth >= 44)`,
				// A figure's small type is 8 points, of 4/3 pixels each at its natural size.
				`[...document.images].every(i => 8 * 4 / 3 * i.clientWidth / i.naturalWidth >= 10)`,
			)
			b.do(chromedp.TapXY(b.middle()))
			b.shows("node", "Node n2")
		})
	})

	t.Run("labels stay text", func(t *testing.T) {
		const label = `</script><b>"'&<!--<script>`
		s := prepare("spt "+label, label, studytest.Swept{label, "a " + label})
		s.Name, s.Description, s.Scenario, s.Notes = label, label, label, []string{label}
		s.Failures = []experiment.Failure{{Trial: label, Error: label, Command: label}}
		s.Trial.Label, s.Trial.IDs[2] = label, label
		visit(ctx, t, s, desktop, func(b tab) {
			b.holds(`document.querySelector("b") === null`, `document.scripts.length === 2`, `[...document.images].every(i => i.naturalWidth > 0)`)
			b.do(chromedp.MouseClickXY(b.middle()))
			for _, id := range []string{"findings", "tables", "figures", "strategy", "function", "node", "failures", "scenario"} {
				b.shows(id, label)
			}
			studytest.WantText(t, b.text("document.title"), label)
		})
	})

	t.Run("costs only", func(t *testing.T) {
		s := prepare("spt", "sqrt")
		s.Trial.Runs[0].EnergyJ, s.Trial.Runs[0].Frames = nil, nil
		visit(ctx, t, s, desktop, func(b tab) {
			b.do(chromedp.MouseClickXY(b.middle()))
			b.shows("node", "sends 3 readings a round.")
			b.holds(`document.getElementById("play").offsetHeight === 0`)
		})
	})
}
