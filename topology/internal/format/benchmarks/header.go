package benchmarks

import (
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/topology/internal/decode"
)

// headerCount is a count in a header, to be checked against what follows.
type headerCount struct {
	given         bool
	count, offset int
}

func (a *headerCount) read(d *decode.Decoder, what, value string, limit int) (err error) {
	a.given, a.offset = true, d.Offset
	a.count, err = d.Count(what, value, limit)
	return err
}

func (a *headerCount) check(d *decode.Decoder, noun string, found int) error {
	if a.given && a.count != found {
		d.Offset = a.offset
		return d.Errorf("this line announces %s, but the file has %d", prose.Count(a.count, noun), found)
	}
	return nil
}
