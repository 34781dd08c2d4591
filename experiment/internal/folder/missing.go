package folder

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/experiment/internal/store"
)

// CheckNoneMissing refuses folders in which some trial was never tried.
func CheckNoneMissing(m *store.Manifest, build store.Build, dirs []string) error {
	stored, err := store.Open(m, build, dirs...)
	if err != nil {
		return err
	}
	defer stored.Close()
	missing := missingTrials{manifest: m}
	for number := 1; number <= m.Trials(); number++ {
		o, err := stored.Outcome(number)
		if err != nil {
			return err
		}
		missing.add(number, o)
	}
	switch {
	case missing.count == 0:
		return nil
	case m.Shards == 0:
		return store.Refuse("%d of %d trials are missing; run them, or add --partial", missing.count, m.Trials())
	}
	return store.Refuse("missing or unfinished shards: %s; run them, or add --partial", missing.listShards())
}

const maxShardsListed = 50

// missingTrials counts the trials that have neither finished nor failed.
type missingTrials struct {
	manifest *store.Manifest
	count    int
	shards   map[int]bool
}

func (t *missingTrials) add(number int, o store.Outcome) {
	if o.Complete() || o.Failed() {
		return
	}
	if t.count++; t.shards == nil {
		t.shards = map[int]bool{}
	}
	t.shards[(number-1)%max(t.manifest.Shards, 1)+1] = true
}

func (t *missingTrials) listShards() string {
	var named []string
	for _, i := range slices.Sorted(maps.Keys(t.shards)) {
		named = append(named, fmt.Sprintf("%d/%d", i, t.manifest.Shards))
	}
	if more := len(named) - maxShardsListed; more > 0 {
		named = append(named[:maxShardsListed], "and "+strconv.Itoa(more)+" more")
	}
	return fmt.Sprintf("%s (%d of %d trials)", strings.Join(named, ", "), t.count, t.manifest.Trials())
}

func (t *missingTrials) notes() []string {
	if t.count == 0 || t.manifest.Shards == 0 {
		return nil
	}
	return []string{"These results lack the missing or unfinished shards " + t.listShards() +
		". Run or submit them again to complete the folder."}
}
