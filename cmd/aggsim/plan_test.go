package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

type planSummary struct {
	Days     float64 `json:"first_death_days"`
	AtMost   float64 `json:"first_death_days_at_most"`
	LatencyS float64 `json:"latency_s"`
	Gateways []string
}

func planned(t *testing.T, args ...string) (p planSummary, o outcome) {
	t.Helper()
	if o = runInProcess(t, append([]string{"plan"}, args...)); o.status != 0 {
		t.Fatalf("plan %q: %s", args, o.stderr)
	}
	data, err := os.ReadFile("plan/plan.json")
	must(t, err)
	must(t, json.Unmarshal(data, &p))
	return p, o
}

// randomSite returns a spreadsheet of nodes at a mean distance of about 14 m, with the gateway in a corner and some on mains.
func randomSite(nodes int, seed uint64) txtar.File {
	rng, side := rand.New(rand.NewPCG(seed, 1)), 14*math.Sqrt(float64(nodes))
	text := "Name,x,y,Type,Power\n"
	for v := 1; v < nodes; v++ {
		power := map[bool]string{true: "mains", false: "battery"}[v%10 == 0]
		text += fmt.Sprintf("\"=%d, east\",%.1f,%.1f,sensor,%s\n", v, side*rng.Float64(), side*rng.Float64(), power)
	}
	return txtar.File{Name: "site.csv", Data: []byte(text + "007,10,10,gateway,mains\n")}
}

func TestASimulationOfAPlanAgreesWithIt(t *testing.T) {
	links := "from,to,prr\ns,a,0.9\na,s,0.8\na,b,0.6\nb,a,0.7\ns,c,0.5\nc,s,0.9\nb,c,0.95\nc,b,0.95\nc,d,0.8\nd,c,0.8\n"
	newWorkFolder(t, []txtar.File{
		randomSite(14, 1), {Name: "links.csv", Data: []byte(links)}, {Name: "poles.csv", Data: []byte("id,x,y\nnear,5,5\nfar,45,45\n")},
	})
	// Without the steady drains, the radio's traffic decides.
	const radioOnly = " --reading-j 0 --self-discharge 0 --sleep-w 0"
	for _, args := range []string{
		"site.csv --range 30",
		"site.csv --range 30 --period 1m --function sqrt --sites poles.csv --add-gateways 1 --radio cc2650" + radioOnly,
		"site.csv --range 30 --period 2m --set simulation.channel=log-distance --power-dbm -4 --seed 5" + radioOnly,
		"links.csv --period 20s --sources b,d --battery-mah 220" + radioOnly,
	} {
		p, _ := planned(t, strings.Fields(args)...)
		moved := filepath.Join(t.TempDir(), "moved")
		must(t, os.Rename("plan", moved))
		out := filepath.Join(moved, "out")
		if o := runInProcess(t, []string{"run", filepath.Join(moved, "scenario.yaml"), "--out", out, "--shard", "1/2"}); o.status != 0 {
			t.Fatalf("%s: %s", args, o.stderr)
		}
		data, err := os.ReadFile(filepath.Join(out, "runs.csv"))
		must(t, err)
		rows, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
		must(t, err)
		for column, want := range map[string]float64{"projected_first_death_days": p.Days, "latency_s": p.LatencyS} {
			got, err := strconv.ParseFloat(rows[1][slices.Index(rows[0], column)], 64)
			if must(t, err); math.Abs(got/want-1) > 0.05 {
				t.Errorf("%s: the simulation has %s %v, and the plan %v", args, column, got, want)
			}
		}
		if strings.Contains(args, "poles") && !slices.Equal(p.Gateways, []string{"007", "far"}) {
			t.Errorf("%s: the gateways are %q", args, p.Gateways)
		}
	}
}

func TestAPlanOfARandomSiteNearsItsCeiling(t *testing.T) {
	newWorkFolder(t, []txtar.File{randomSite(30, 2)})
	p, o := planned(t, "site.csv", "--range", "30")
	if share := p.Days / p.AtMost; share < 0.8 || share > 1 || !strings.Contains(o.stdout, "2 on mains; gateway at 007") {
		t.Errorf("the plan reaches %v of its ceiling:\n%s", share, o.stdout)
	}
}

func TestThePlanOfTheVineyardNearsItsCeiling(t *testing.T) {
	path, err := filepath.Abs(filepath.Join(os.Getenv("AGGSIM_DATA"), "deployments", "vineyard.xlsx"))
	if _, statErr := os.Stat(path); err != nil || statErr != nil {
		t.Skip("AGGSIM_DATA does not name the public data")
	}
	newWorkFolder(t, nil)
	p, o := planned(t, path, "--range", "70")
	if share := p.Days / p.AtMost; share < 0.8 || share > 1 || !strings.Contains(o.stdout, "7 on mains; gateway at Gateway Winery") {
		t.Errorf("the plan reaches %v of its ceiling:\n%s", share, o.stdout)
	}
}

func TestAColumnOfTransmitPowersGivesNoBatteries(t *testing.T) {
	newWorkFolder(t, []txtar.File{{Name: "site.csv", Data: []byte("id,x,y,Type,Power\ns,0,0,sky,4\na,10,0,sky,4\n")}})
	if p, o := planned(t, "site.csv", "--range", "30"); p.Days < 365 || !strings.Contains(o.stderr, `"Type", "Power"`) {
		t.Errorf("%s%s", o.stderr, o.stdout)
	}
}
