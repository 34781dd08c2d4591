// Package traces reads the formats of testbeds and of other simulators: k7 traces, TOSSIM gains and Cooja simulations.
package traces

import (
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/decode"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/nodeid"
	"github.com/aggsim/aggsim/topology/internal/quality"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// k7Reader reads a k7 connectivity trace: a line of JSON, then a table with a
// row for each link, channel and time. Older traces have a list of channels.
type k7Reader struct {
	*decode.Decoder
	// The columns, or -1.
	date, sender, receiver, channel, pdr, rssi int

	row        schema.Record
	lastDate   string // most rows have the date of the row before
	lastTime   time.Duration
	start      time.Time
	incomplete int
}

// ReadK7 reads a connectivity trace.
func ReadK7(d *decode.Decoder) error {
	d.Format = "k7 trace"
	var header struct {
		Nodes    int   `json:"node_count"`
		Channels []int `json:"channels"`
	}
	body := strings.TrimLeft(d.File.Text, " \t\n")
	if line, rest, _ := strings.Cut(body, "\n"); strings.HasPrefix(line, "{") {
		// A value of an odd type is only left out: the rows say all that is needed.
		if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(line), &header)); ok {
			d.Offset = len(d.File.Text) - len(body)
			return d.Errorf("the header of the k7 trace is not valid JSON: %.200v", syntax)
		}
		body = rest
	}
	k := k7Reader{Decoder: d}
	k.row.Fields[schema.LinkProbability] = &schema.Field{Name: "pdr", Meaning: schema.LinkProbability, Scale: 1}
	if err := k.readRows(body); err != nil {
		return err
	}
	if len(d.Quality.Trace) == 0 {
		return d.FileErrorf("the trace has no measurements")
	}
	d.Quality.AverageTrace(len(header.Channels))
	first := d.Quality.Trace[0].Time
	for i := range d.Quality.Trace {
		d.Quality.Trace[i].Time -= first
	}
	d.Note("%s over %v", prose.Count(len(d.Quality.Trace), "measurement"), d.Quality.Trace[len(d.Quality.Trace)-1].Time)
	if d.Purpose != input.ForQuality {
		d.Note("p and q are means over time and channels")
	}
	if header.Nodes > 0 && header.Nodes != d.Nodes.Len() {
		d.Note("the header counts %s, and the rows name %d", prose.Count(header.Nodes, "node"), d.Nodes.Len())
	}
	if k.incomplete > 0 {
		d.Ignore(prose.Count(k.incomplete, "row") + " without two different nodes or a pdr")
	}
	err := d.LinkByETX()
	d.Nodes.SortByNumber()
	return err
}

func (k *k7Reader) readRows(body string) error {
	start := len(k.File.Text) - len(body)
	rows := text.Rows{Text: body, Separator: ','}
	header := rows.Next(nil)
	column := func(names ...string) int {
		return slices.IndexFunc(header, func(cell string) bool { return slices.Contains(names, schema.Normalize(cell)) })
	}
	k.date, k.sender, k.receiver = column("datetime"), column("src"), column("dst")
	k.channel, k.pdr, k.rssi = column("channel", "channels"), column("pdr"), column("meanrssi", "rssi")
	if k.Offset = start + rows.Offset; min(k.date, k.sender, k.receiver, k.pdr) < 0 {
		return k.Errorf("a k7 trace needs the columns datetime, src, dst and pdr")
	}
	needed := 1 + max(k.date, k.sender, k.receiver, k.channel, k.pdr, k.rssi)
	for cells := rows.Next(nil); cells != nil; cells = rows.Next(cells) {
		if k.Offset = start + rows.Offset; len(cells) < needed || text.Filled(cells) > len(header) {
			return k.Errorf("the row has %s where the header has %d", prose.Count(len(cells), "cell"), len(header))
		}
		if err := k.readRow(cells); err != nil {
			return err
		}
	}
	if k.Offset = start + rows.Offset; rows.Fault != "" {
		return k.Errorf("%s", rows.Fault)
	}
	k.Skip(rows.Comments, "comment")
	return nil
}

func (k *k7Reader) readRow(cells []string) (err error) {
	from, to := nodeid.Integer(cells[k.sender]), nodeid.Integer(cells[k.receiver])
	if from == "" || to == "" || from == to || schema.IsBlank(cells[k.pdr]) {
		k.incomplete++
		return nil
	}
	m := quality.Measurement{RSSI: math.NaN()}
	if m.Time, err = k.timeOf(cells[k.date]); err != nil {
		return err
	}
	if m.From, m.To, err = k.Nodes.Ends(from, to); err != nil {
		return err
	}
	k.row.Values[schema.LinkProbability] = cells[k.pdr]
	if m.P, err = k.Probability(&k.row); err != nil {
		return err
	}
	if k.rssi >= 0 && !schema.IsBlank(cells[k.rssi]) && !strings.EqualFold(cells[k.rssi], "nan") {
		if m.RSSI, err = k.Numbers.Parse(cells[k.rssi], k.Offset); err != nil {
			return k.Errorf("mean_rssi: %v", err)
		}
	}
	if k.channel < 0 || schema.IsBlank(strings.Trim(cells[k.channel], "[] ")) {
		m.Channel = quality.AllChannels
		return k.Quality.AddMeasurement(m)
	}
	for word := range strings.FieldsFuncSeq(cells[k.channel], func(r rune) bool { return strings.ContainsRune("[];, ", r) }) {
		first, last, ok := channelRange(word)
		if !ok {
			return k.Errorf("the channel %s is not a whole number, a range of up to %d such as 11-26, or -1 for all",
				text.Quote(word), maxChannelRange)
		}
		for i := range last - first + 1 {
			m.Channel = first + i
			if err := k.Quality.AddMeasurement(m); err != nil {
				return err
			}
		}
	}
	return nil
}

// maxChannelRange keeps one row from standing for millions of measurements.
const maxChannelRange = 256

// channelRange reads "11", "11-26", or "-1" for AllChannels.
func channelRange(word string) (first, last int, ok bool) {
	if word == "-1" || word == "-1.0" {
		return quality.AllChannels, quality.AllChannels, true
	}
	from, to, isRange := strings.Cut(word, "-")
	if !isRange {
		to = from
	}
	first, errFirst := strconv.Atoi(nodeid.Integer(from))
	last, errLast := strconv.Atoi(nodeid.Integer(to))
	return first, last, errFirst == nil && errLast == nil && first <= last && last-first < maxChannelRange
}

// timeOf returns the time since the date of the first row.
func (k *k7Reader) timeOf(date string) (time.Duration, error) {
	if date == k.lastDate && date != "" {
		return k.lastTime, nil
	}
	iso := strings.NewReplacer(" ", "T", "_", "T", "/", "-").Replace(date)
	for _, layout := range [...]string{"2006-01-02T15:04:05", time.RFC3339} {
		at, err := time.Parse(layout, iso)
		if err != nil {
			continue
		}
		if k.lastDate == "" {
			k.start = at
		}
		const century = 100 * 365 * 24 * time.Hour
		if k.lastDate, k.lastTime = date, at.Sub(k.start); k.lastTime.Abs() > century {
			return 0, k.Errorf("the date %s is over a century from that of the first row", text.Quote(date))
		}
		return k.lastTime, nil
	}
	return 0, k.Errorf("%s is not a date and time such as 2018-01-11T16:32:22", text.Quote(date))
}
