package column

import "strings"

// Totals mislead where runs differ in length, so each has a rate: watts per node for joules, and a number per hour for a count.
// A rate has an [ID] like a column. Unless it is a row of the table itself, it comes after the columns and is not stored.

// stored counts the columns of runs.csv.
var stored int

func init() {
	stored = len(columns)
	for id := range ID(stored) {
		if columns[id].Total {
			c := rateOf(id)
			rate, isColumn := Named(c.Name)
			if !isColumn {
				rate = add(c)
			}
			columns[id].rate = rate
		}
	}
}

func rateOf(id ID) Column {
	total := columns[id]
	rate := Column{
		Name: total.Name + "_per_hour", Label: total.Label + " per hour", HigherIsBetter: total.HigherIsBetter,
		From: func(v Values) float64 { return per(3600*v[id], v[Duration]) },
	}
	if total.Unit == "J" {
		asPower := strings.NewReplacer("energy", "power", "Energy", "Power", "_j", "_w", "uses", "draws").Replace
		rate.Name, rate.Label, rate.Unit, rate.Best = asPower(total.Name), asPower(total.Label)+" per node", "W", asPower(total.Best)
		rate.From = func(v Values) float64 { return v.powerPerNode(v[id]) }
	}
	return rate
}

func (v Values) powerPerNode(joules float64) float64 {
	return per(per(joules, v[Duration]), v[Nodes]-v[Sinks])
}

// Rate returns the rate of a total, and any other column as it is.
func (id ID) Rate() ID {
	if columns[id].Total {
		return columns[id].rate
	}
	return id
}

// Stored reports whether runs.csv has the column. Most rates it has not.
func (id ID) Stored() bool { return int(id) < stored }

// Metrics returns the names that a table or a figure can show: the columns, and then the other rates.
func Metrics() []string {
	names := make([]string, len(columns))
	for id := range names {
		names[id] = columns[id].Name
	}
	return names
}

// TimeUnit returns the unit in which a number of days reads best, and how many of that unit make a day.
func TimeUnit(days float64) (unit string, perDay float64) {
	const daysPerYear = 365.25
	switch {
	case days >= daysPerYear:
		return "years", 1 / daysPerYear
	case days < 2.0/(24*60):
		return "seconds", secondsPerDay
	case days < 2.0/24:
		return "minutes", 24 * 60
	case days < 2:
		return "hours", 24
	}
	return "days", 1
}
