package format

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

const k7Header = "{\"node_count\": 3, \"channels\": [11, 26]}\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n"

func TestK7(t *testing.T) { checkReads(t, k7Cases()) }

func k7Cases() []readCase {
	const at = "2021-05-01T10:00:00.0,"
	return []readCase{
		{content: k7Header + at + "7,3,11,-60,1.0,100\n" + at + "7,3,26,NaN,0.5,100\n2021-05-01 11:00:00,7,3,26,-70,0.1,\n" + at + "3,7,,,0.5\n", want: "3 7 3-7:3.0769230769230766"},
		{content: k7Header + at + "0,1,11,-60,1,100\n" + at + "1,0,11,-60,1,100\n" + at + "0,2,11,-60,1,100\n", want: "0 1 0-1:4"},
		{content: "{}\ndatetime,src,dst,channels,mean_rssi,pdr\n" + at + "a,b,[11;12],-60,0.5\n" + at + "b,a,[11],-60,1\n" + at + ",,[11],,0.3\n", want: "a b a-b:4"},
		{content: "datetime,src,dst,channel,pdr\n" + at + "0.0,1.0,11.0,1\n" + at + "1.0,0.0,11.0,1\n", want: "0 1 0-1:1"},
		{content: k7Header + at + "0,1,11,-60,1.5,100\n", want: "f:3: the probability"},
		{content: k7Header + "noon,0,1,11,-60,1,100\n", want: `f:3: "noon" is not a date`},
		{content: k7Header + at + "0,1,x,-60,1,100\n", want: `f:3: the channel "x"`},
		{content: k7Header + at + "0,1\n", want: "f:3: the row has 3 cells"},
		{content: k7Header, want: "f: the trace has no measurements"},
		{content: "{\"a\":}\ndatetime,src,dst,pdr\n", want: "f:1: the header of the k7 trace"},
		{content: "{}\ndatetime,src,dst\n", want: "f:2: a k7 trace needs"},
		{content: "{}\ndatetime,src,dst,channel,pdr\n" + at + "a,b,15-18,1\n" + at + "b,a,[15;17-18],0.5\n", want: "a b a-b:2.6666666666666665"},
		{content: k7Header + at + "0,1,-1,-60,0.5,100\n" + at + "1,0,11,-60,1,100\n", want: "0 1 0-1:4"},
		{content: k7Header + at + "0,1,26-11,-60,1,100\n", want: `f:3: the channel "26-11"`},
		{content: k7Header + at + "0,1,0-99999999,-60,1,100\n", want: `f:3: the channel "0-99999999"`},
	}
}

func TestTOSSIM(t *testing.T) { checkReads(t, tossimCases()) }

func tossimCases() []readCase {
	return []readCase{
		{content: "gain\t2\t1\t-50\ngain\t1\t2\t-50.5\ngain 1 3 -120\ngain 3 1 -50\nnoise\t1\t-105\t4\nnoise 2 -105 0\n", want: "1 2 1-2:1"},
		{content: "1 2 -54.0\n2 1 -55.0\n", want: "1 2 1-2:1", options: Options{Format: "tossim"}},
		{content: "gain 1 2 -50\ngain 1 2 -60\n", want: "f:2: the link from"},
		{content: "gain 1 2 -50\ngain 2 1 -50\nloss 1 2 3\n", want: "f:3: expected gain"},
		{content: "noise 1 -100 4\nnoise 1 -100 4\n", want: "f:2: node \"1\" has a second", options: Options{Format: "tossim"}},
		{content: "gain 1 2 -120\ngain 2 1 -50\n", want: "f: no two nodes hear"},
	}
}

// cooja is a simulation with the motes a, b and c at 0, 10 and 35 m.
func cooja(medium string) string {
	mote := "<mote><interface_config><x>%d</x><y>0</y></interface_config><interface_config><id>%s</id></interface_config></mote>\n"
	return "<simconf><simulation>\n<radiomedium>org.contikios.cooja.radiomediums." + medium + "</radiomedium>\n" +
		fmt.Sprintf(mote+mote+mote, 0, "a", 10, "b", 35, "c") + "</simulation></simconf>"
}

func coojaEdge(from, to, more string) string {
	return "<edge><source>" + from + "</source><dest>x.DGRMDestinationRadio<radio>" + to + "</radio>" + more + "</dest></edge>"
}

func TestCooja(t *testing.T) { checkReads(t, coojaCases()) }

func coojaCases() []readCase {
	const dgrm = "DirectedGraphMedium"
	return []readCase{
		{content: cooja(dgrm + coojaEdge("c", "a", "<ratio>0.5</ratio>") + coojaEdge("a", "c", "") + coojaEdge("a", "b", "")), want: "a(0,0) b(10,0) c(35,0) a-c:2"},
		{content: cooja(dgrm + "<edge><src>a</src><dest>b</dest><ratio>0.25</ratio></edge>" + coojaEdge("b", "a", "")), want: "a(0,0) b(10,0) c(35,0) a-b:4"},
		{content: cooja(dgrm + coojaEdge("a", "z", "")), want: `f:2: a link ends at "z"`},
		{content: cooja(dgrm + coojaEdge("a", "b", "<ratio>2</ratio>")), want: "f:2: ratio must be"},
		{content: cooja("UDGM<success_ratio_rx>7</success_ratio_rx>"), want: "f:2: success_ratio_rx must be"},
		{content: cooja("LogisticLoss<rx_sensitivity>weak</rx_sensitivity>"), want: "f:2: rx_sensitivity must be"},
	}
}

func TestLinkQualityOfEveryFormat(t *testing.T) {
	const disk = "<transmitting_range>20</transmitting_range><interference_range>30</interference_range><success_ratio_tx>0.5</success_ratio_tx><success_ratio_rx>0.5</success_ratio_rx>"
	for content, want := range map[string]string{
		cooja("UDGM" + disk):             "[{0 1 0.4375} {1 0 0.4375}] [{1 2 0} {2 1 0}] []",
		cooja("UDGMConstantLoss" + disk): "[{0 1 0.25} {1 0 0.25}] [{1 2 0} {2 1 0}] []",
		cooja("DirectedGraphMedium" + coojaEdge("b", "a", "<channel>11</channel><signal>-70</signal>") + coojaEdge("a", "b", "<channel>12</channel>")): "[{0 1 0.5} {1 0 0.5}] [] [{0s 1 0 11 1 -70} {0s 0 1 12 1 NaN}]",
		k7Header + "2021-05-01T10:00:30,b,a,26,-71.5,0.5,9\n2021-05-01T10:00:00,a,b,,,0.25,9\n2021-05-01T10:00:00,a,z,11,,1,9\n":                       "[{0 1 0.25} {1 0 0.25}] [] [{0s 0 1 -1 0.25 NaN} {30s 1 0 26 0.5 -71.5}]",
		"graph { a -- b [prr=0.5] a -- b [prr=0.25] b -- c }":                                                                                          "[{0 1 0.5} {1 0 0.5}] [] []",
		"digraph { a -> b [pdr=0.5] b -> a [pdr=0.25] b -> c [pdr=1] }":                                                                                "[{0 1 0.5} {1 0 0.25} {1 2 1}] [] []",
		`{"links":[{"source":"c","target":"a","prr":0.5}]}`:                                                                                            "[{0 2 0.5} {2 0 0.5}] [] []",
		"from,to,cost,prr\nb,a,7,0.5\n": "[{0 1 0.5} {1 0 0.5}] [] []",
	} {
		p, err := probabilitiesOf(content)
		if err != nil {
			t.Errorf("%q: %v", content, err)
		} else if got := fmt.Sprint(p.Arcs, p.Interference, p.Trace); got != want {
			t.Errorf("%q\n got %s\nwant %s", content, got, want)
		}
		if f := must(readText(content, Options{})); !f.HasProbabilities {
			t.Errorf("%s: no probabilities are reported", f.Summary)
		}
	}
	if f := must(readText("graph { a -- b [p=0.5] b -- c [p=12] }", Options{})); f.HasProbabilities || !strings.Contains(f.Summary, `ignored "p"`) {
		t.Errorf("values above 1 were taken for probabilities: %s", f.Summary)
	}
}

// The motes a and b are 10 m apart, and c is 25 m from b.
func TestLogisticLossMatchesSampling(t *testing.T) {
	for settings, want := range map[string]struct{ rssi, inflection, noise, sent float64 }{
		"": {-100 + 30*math.Log10(2), -92, 3, 1},
		"<transmitting_range>25</transmitting_range><success_ratio_tx>0.8</success_ratio_tx><rx_sensitivity>-90</rx_sensitivity>" +
			"<rssi_inflection_point>-83</rssi_inflection_point><path_loss_exponent>2</path_loss_exponent><awgn_sigma>0</awgn_sigma>": {
			-90 + 20*math.Log10(2.5), -83, 0, 0.8},
	} {
		const draws = 50_000
		rng, sampled := rand.New(rand.NewPCG(1, 2)), 0.0
		for range draws {
			sampled += want.sent / (1 + math.Exp(want.inflection-want.rssi-want.noise*rng.NormFloat64())) / draws
		}
		p := must(probabilitiesOf(cooja("LogisticLoss" + settings)))
		if len(p.Arcs) != 2 || math.Abs(p.Arcs[0].P-sampled) > 0.005 || math.Abs(p.RSSI[1]-want.rssi) > 1e-9 || p.NoCapture {
			t.Errorf("%q: %+v, want %v at %v dBm", settings, p, sampled, want.rssi)
		}
	}
}

func TestStrengthsOfEveryFormat(t *testing.T) {
	for content, want := range map[string]string{
		"from,to,prr,mean_rssi\nb,a,1,-71.5\na,b,0.5,NA\nb,c,1,-60 dBm\n":                                   "[NaN -71.5 -60]",
		"from,to,prr,rssi\nb,a,1,-71\na,b,1,23\n":                                                           "[]",
		"graph { a -- b [prr=0.5, rssi=-80] }":                                                              "[-80 -80]",
		k7Header + "2021-05-01T10:00:00,a,b,11,-70,1,9\n2021-05-01T10:00:00,a,b,26,-80,1,9\n":               "[-75]",
		cooja("DirectedGraphMedium" + coojaEdge("b", "a", "<signal>-7</signal>") + coojaEdge("a", "b", "")): "[NaN -7]",
	} {
		if got := fmt.Sprint(must(probabilitiesOf(content)).RSSI); got != want {
			t.Errorf("%q: got %s, want %s", content, got, want)
		}
	}
}

func FuzzK7(f *testing.F)     { fuzzReader(f, "k7", k7Cases()) }
func FuzzTOSSIM(f *testing.F) { fuzzReader(f, "tossim", tossimCases()) }
func FuzzCooja(f *testing.F)  { fuzzReader(f, "cooja", coojaCases()) }
