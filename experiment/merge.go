package experiment

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/experiment/internal/store"
)

// MergeOptions say where [Merge] puts its result.
type MergeOptions struct {
	// Dir receives the trials. It may be one of the folders that are merged.
	Dir string
	// Partial merges what there is, even if trials are missing. A note names their shards.
	Partial bool
	// Report, if set, draws the results while the folder is locked.
	Report func(*Results) error
}

// Merge joins the folders of an experiment's shards. It refuses folders of
// different experiments, and names the shards that are missing. Of a row that
// several builds have computed, it takes the newest build's.
func Merge(dirs []string, o MergeOptions) (*Results, error) {
	results, err := merge(dirs, o, thisBuild())
	return results, exported(err)
}

func merge(dirs []string, o MergeOptions, build store.Build) (*Results, error) {
	if len(dirs) == 0 || o.Dir == "" {
		return nil, refuse("a merge needs folders to join, and one for the result")
	}
	m, err := store.CommonManifest(dirs)
	if err != nil {
		return nil, err
	}
	if _, err := m.Admit(o.Dir); err != nil {
		return nil, err
	}
	if !o.Partial {
		if err := checkNoneMissing(m, build, append(slices.Clone(dirs), o.Dir)); err != nil {
			return nil, err
		}
	}
	if err := store.CheckWritable(o.Dir); err != nil {
		return nil, err
	}
	if err := m.Claim(o.Dir); err != nil {
		return nil, err
	}
	if err := store.Copy(m, build, dirs, o.Dir); err != nil {
		return nil, err
	}
	return folder{o.Dir, m, build}.writeTables(Shard{}, o.Report)
}

// checkNoneMissing refuses folders in which some trial was never tried.
func checkNoneMissing(m *store.Manifest, build store.Build, dirs []string) error {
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
		return refuse("%d of %d trials are missing; run them, or add --partial", missing.count, m.Trials())
	}
	return refuse("missing or unfinished shards: %s; run them, or add --partial", missing.listShards())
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
		named = append(named, Shard{i, t.manifest.Shards}.String())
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
	return []string{"These results lack the missing or unfinished shards " + t.listShards() + ". Run or submit them again to complete the folder."}
}
