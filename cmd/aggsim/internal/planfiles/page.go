package planfiles

import (
	"cmp"
	_ "embed"
	"html/template"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/webpage"
	"github.com/aggsim/aggsim/sim"
	"github.com/aggsim/aggsim/topology"
)

//go:embed page.tmpl
var pageTemplate string

const (
	// The page shows so many nodes, and so much advice of each kind. It lists further nodes in a part that opens.
	shownNodes, shownAdvice, listedNodes = 8, 2, 1000
	shelfLifeDays                        = 10 * daysPerYear
)

// page is what page.tmpl shows.
type page struct {
	*sim.Deployment
	Head                   template.HTML
	Map, Drain, Schedule   template.HTML
	Sensors, Depth         int
	Gateways, Added        []string
	FirstToDie             string
	ShareOfCeiling         float64
	First, Others, Cutting []nodeRow
	// Unlisted counts the nodes beyond Others, Unused those that the plan does without, and Alone those without a second parent.
	Unlisted, Unused, Alone                    int
	Changes                                    []sim.Advice
	HasPositions, IsOnEarth, OutlastsShelfLife bool
}

type nodeRow struct {
	sim.DeployedNode
	Node                         topology.Node
	ID, ParentID, SecondParentID string
	Hops, Load, Cells            int
	PowerW                       float64
}

func (p *plan) writePage(w io.Writer) error {
	layout, err := template.New("page").Funcs(template.FuncMap{
		"life": life, "count": chart.Count, "quantity": chart.Quantity, "percent": percent, "gain": p.gain,
		"assumed": assumed, "span": span,
		"whole": func(n int) string { return chart.Fixed(float64(n), 0) },
	}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	rows := p.rowsByLife()
	g := page{
		Deployment: p.Deployment, Head: webpage.Head("Deployment plan"), Depth: slices.Max(p.hops), Sensors: len(rows),
		ShareOfCeiling: p.FirstDeathDays / p.FirstDeathDaysAtMost, Unused: len(p.Nodes) - len(rows) - len(p.Sinks),
		First: rows[:min(len(rows), shownNodes)], Others: rows[min(len(rows), shownNodes):min(len(rows), listedNodes)],
		Unlisted: max(0, len(rows)-listedNodes), Changes: p.bestAdvice(),
		HasPositions: p.network.HasPositions(), IsOnEarth: p.isOnEarth(),
	}
	if !math.IsInf(p.FirstDeathDays, 1) && len(rows) > 0 {
		g.FirstToDie, g.OutlastsShelfLife = rows[0].ID, p.FirstDeathDays > shelfLifeDays
	}
	for _, v := range p.Sinks {
		g.Gateways = append(g.Gateways, p.id(v))
	}
	g.Added = g.Gateways[len(p.Sinks)-p.AddedSinks:]
	for _, r := range rows {
		if r.CutsOff > 0 {
			g.Cutting = append(g.Cutting, r)
		}
		if r.SecondParent == sim.NoParent {
			g.Alone++
		}
	}
	slices.SortStableFunc(g.Cutting, func(a, b nodeRow) int { return b.CutsOff - a.CutsOff })
	g.Cutting = g.Cutting[:min(len(g.Cutting), shownNodes)]
	if err := p.draw(&g); err != nil {
		return err
	}
	return layout.Execute(w, g)
}

// rowsByLife returns the nodes that have a parent, the first to die first.
func (p *plan) rowsByLife() (rows []nodeRow) {
	for v, n := range p.nodes() {
		if n.Parent != sim.NoParent {
			rows = append(rows, nodeRow{
				n, v, p.id(v), p.id(n.Parent), p.id(n.SecondParent), p.hops[v], p.load[v], len(p.cells[v]),
				n.DataW + n.SyncW + n.SleepW + n.SensorW + n.SelfDischargeW,
			})
		}
	}
	slices.SortStableFunc(rows, func(a, b nodeRow) int { return cmp.Compare(a.Days, b.Days) })
	return rows
}

func (p *plan) bestAdvice() (best []sim.Advice) {
	shown := map[string]int{}
	for _, a := range p.Advice {
		shown[a.Kind]++
		if shown[a.Kind] <= shownAdvice {
			best = append(best, a)
		}
	}
	return best
}

// exact writes a figure that was given, and so without the zeros that would suggest a measurement.
func exact(x float64) string {
	s := chart.Number(x, 4)
	if strings.Contains(s, ".") && !strings.Contains(s, "×") {
		s = strings.TrimSuffix(strings.TrimRight(s, "0"), ".")
	}
	return s
}

func span(d time.Duration) string {
	unit, perDay := column.TimeUnit(d.Hours() / 24)
	return exact(d.Hours()/24*perDay) + "\u00a0" + unit
}

func assumed(a sim.Assumption) string {
	unit, divisor := chart.Prefixed(a.Unit, math.Abs(a.Value))
	return exact(a.Value/divisor) + "\u00a0" + unit
}

func life(days float64) string {
	if math.IsInf(days, 1) {
		return "unlimited"
	}
	unit, perDay := column.TimeUnit(days)
	return chart.Number(days*perDay, 3) + "\u00a0" + unit
}

// percent rounds down, and keeps a share that is nearly 1 apart from it.
func percent(share float64) string {
	decimals := 0
	for loss := 1 - share; loss > 1e-12 && loss < 0.01 && decimals < 4; loss *= 10 {
		decimals++
	}
	scale := math.Pow10(decimals)
	return chart.Fixed(math.Floor(100*share*scale+1e-6)/scale, decimals) + "%"
}

// gain compares the first death after a change with the plan's.
func (p *plan) gain(days float64) string {
	if math.IsInf(days, 1) {
		return ""
	}
	change := 100 * (days/p.FirstDeathDays - 1)
	if change < 0 {
		return chart.Fixed(change, 1) + "%"
	}
	return "+" + chart.Fixed(change, 1) + "%"
}
