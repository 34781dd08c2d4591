package experiment

import (
	"slices"

	"github.com/aggsim/aggsim/experiment/internal/folder"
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
		if err := folder.CheckNoneMissing(m, build, append(slices.Clone(dirs), o.Dir)); err != nil {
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
	return writeTables(folder.Folder{Dir: o.Dir, Manifest: m, Build: build}, Shard{}, o.Report)
}
