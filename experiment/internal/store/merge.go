package store

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/atomicfile"
)

// CommonManifest returns the manifest for the union of some folders, and refuses folders of different experiments.
func CommonManifest(dirs []string) (*Manifest, error) {
	m, err := ReadManifest(dirs[0])
	if err != nil {
		return nil, err
	}
	for _, dir := range dirs[1:] {
		other, err := ReadManifest(dir)
		if err != nil {
			return nil, err
		}
		if lines := append(m.conflicts(other), m.extentConflicts(other)...); lines != nil {
			return nil, Refuse("%s and %s hold different experiments:\n  %s", dirs[0], dir, strings.Join(lines, "\n  "))
		}
		m.inherit(other)
		m.Shards = max(m.Shards, other.Shards)
	}
	return m, nil
}

// Copy adds the stored trials of some folders, with the files that belong to them, to the folder target.
func Copy(m *Manifest, build Build, dirs []string, target string) error {
	newest, err := newestFolders(m, build, append([]string{target}, dirs...))
	if err != nil {
		return err
	}
	for _, dir := range dirs {
		folders, err := dataFolders(dir)
		if err != nil {
			return err
		}
		for _, folder := range folders {
			if err := copyFolder(dir, target, folder, newest); err != nil {
				return err
			}
		}
	}
	return nil
}

// traceDigits is how much of a [Key.FileName] ends the name of a trace.
const traceDigits = 8

// TraceID returns the end of the name of a trace, which tells it from the others.
func (key Key) TraceID(strategy, function string) string {
	return key.FileName(strategy, function)[:traceDigits]
}

// fileID returns the [Key.FileName] or [Key.TraceID] in the name of a file.
func fileID(name string) string {
	stem, _, _ := strings.Cut(name, ".")
	return stem[strings.LastIndex(stem, "_")+1:]
}

// newestFolders finds the cells that several builds have stored. For each of
// their files, by id, it returns the folder that has the newest build's.
func newestFolders(m *Manifest, build Build, dirs []string) (map[string]string, error) {
	reader, err := Open(m, build, dirs...)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	newest := map[string]string{}
	if !slices.ContainsFunc(reader.journals, func(j *storedJournal) bool {
		return j.newerThan(reader.journals[0]) || reader.journals[0].newerThan(j)
	}) {
		return newest, nil
	}
	for number := 1; number <= m.Trials(); number++ {
		o, err := reader.Outcome(number)
		if err != nil {
			return nil, err
		}
		key := m.Key(m.Trial(number))
		for _, c := range o.Cells {
			if c == nil || !c.superseding {
				continue
			}
			newest[key.FileName()], newest[key.FileName(c.Strategy, c.Entry)] = c.journal.dir, c.journal.dir
			for _, row := range c.Rows {
				newest[key.TraceID(c.Strategy, row.Function)] = c.journal.dir
			}
		}
	}
	return newest, nil
}

// dataFolders lists the folders with a file for each cell, and then that of the
// journals. Journals come last, as a stored cell must have its other files.
func dataFolders(dir string) ([]string, error) {
	entries, err := os.ReadDir(filepath.Join(dir, storeFolder))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var folders []string
	for _, e := range entries {
		if folder := storeFolder + "/" + e.Name(); e.IsDir() && folder != trialsFolder && folder != locksFolder {
			folders = append(folders, folder)
		}
	}
	return append(folders, TracesFolder, trialsFolder), nil
}

// copyFolder copies the files that the target lacks, or has from an older build.
// A journal only ever grows, so of two copies the longer is the newer.
func copyFolder(dir, target, folder string, newest map[string]string) error {
	entries, err := os.ReadDir(filepath.Join(dir, folder))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	for _, e := range entries {
		if e.IsDir() || atomicfile.Unfinished(e.Name()) {
			continue
		}
		info, err := e.Info()
		if err != nil {
			return err
		}
		to := filepath.Join(target, folder, e.Name())
		if there, err := os.Stat(to); err == nil {
			source, contested := newest[fileID(e.Name())]
			if os.SameFile(info, there) || contested && source != dir || !contested && there.Size() >= info.Size() {
				continue
			}
		}
		if err := copyFile(filepath.Join(dir, folder, e.Name()), to); err != nil {
			return err
		}
	}
	return nil
}

func copyFile(from, to string) error {
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	return atomicfile.Write(to, func(w io.Writer) error {
		_, err := io.Copy(w, source)
		return err
	})
}
