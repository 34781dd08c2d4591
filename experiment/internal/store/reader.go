package store

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// maxOpenJournals keeps a folder of a thousand shards within the limit on open files.
const maxOpenJournals = 200

// Reader finds the records of each planned trial in the journals of some folders.
type Reader struct {
	manifest *Manifest
	build    Build
	journals []*storedJournal
	opened   map[uint32]*os.File
	index    *index

	// settings are those of the point that was last asked for.
	settings *pointSettings
	point    int
}

// storedJournal is a journal on disk, and how the build that wrote it differs from this one.
type storedJournal struct {
	dir, path string
	// places maps the journal's columns to this build's; it is nil if they are the same.
	places             []int
	missingColumns     []int
	missingCorrections []Correction
	// unknownCorrections counts those that a newer build has.
	unknownCorrections int
}

// Open indexes the journals of the folders. Rows are read into the columns of build.
func Open(m *Manifest, build Build, dirs ...string) (*Reader, error) {
	r := &Reader{manifest: m, build: build, opened: map[uint32]*os.File{}, index: newIndex(m.Trials())}
	number := m.numberer()
	for _, dir := range dirs {
		paths, err := journalPaths(dir)
		for _, path := range paths {
			if err == nil {
				err = r.scan(&storedJournal{dir: dir, path: path, missingCorrections: build.Corrections}, number)
			}
		}
		if err != nil {
			r.Close()
			return nil, err
		}
	}
	return r, nil
}

// HasJournals reports whether any trial was ever stored in the folder.
func HasJournals(dir string) bool {
	paths, _ := journalPaths(dir)
	return len(paths) > 0
}

// LacksColumns reports whether some journal was written without a column of this build.
func (r *Reader) LacksColumns() bool {
	return slices.ContainsFunc(r.journals, func(j *storedJournal) bool { return j.missingColumns != nil })
}

func journalPaths(dir string) ([]string, error) {
	entries, err := os.ReadDir(filepath.Join(dir, trialsFolder))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var paths []string
	for _, e := range entries {
		if strings.HasSuffix(e.Name(), journalSuffix) {
			paths = append(paths, filepath.Join(dir, trialsFolder, e.Name()))
		}
	}
	return paths, err
}

func (r *Reader) scan(journal *storedJournal, number func(Key) int) error {
	file, err := os.Open(journal.path)
	if err != nil {
		return err
	}
	defer file.Close()
	lines := bufio.NewReaderSize(file, 1<<16)
	for offset := int64(0); ; {
		text, err := lines.ReadBytes('\n')
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		key, value, intact := splitLine(text)
		var trial Key
		var names []string
		switch {
		case offset == 0:
			if !intact || string(key) != columnsKey || !decodes(value, &names) {
				return nil // without its columns, a journal's trials must run again
			}
			journal.setColumns(names, r.build)
			r.journals = append(r.journals, journal)
		case !intact:
		case string(key) == correctionsKey && decodes(value, &names):
			journal.setCorrections(names, r.build)
		case decodes(key, &trial) && number(trial) > 0:
			at := location{Offset: offset, Journal: uint32(len(r.journals) - 1), Length: uint32(len(text))}
			if err := r.index.add(number(trial), at); err != nil {
				return fmt.Errorf("indexing the stored trials: %w", err)
			}
		}
		offset += int64(len(text))
	}
}

func decodes[T any](data []byte, into *T) bool { return json.Unmarshal(data, into) == nil }

func (j *storedJournal) setColumns(names []string, build Build) {
	if slices.Equal(names, build.Columns) {
		return
	}
	j.places = make([]int, len(names))
	for i, name := range names {
		j.places[i] = slices.Index(build.Columns, name)
	}
	for i, name := range build.Columns {
		if !slices.Contains(names, name) {
			j.missingColumns = append(j.missingColumns, i)
		}
	}
}

func (j *storedJournal) setCorrections(ids []string, build Build) {
	j.missingCorrections = slices.DeleteFunc(slices.Clone(build.Corrections), func(c Correction) bool { return slices.Contains(ids, c.ID) })
	j.unknownCorrections = len(ids) - (len(build.Corrections) - len(j.missingCorrections))
}

// newerThan reports whether j comes from a later build than other. Builds only ever gain corrections and columns.
func (j *storedJournal) newerThan(other *storedJournal) bool {
	rank := func(j *storedJournal) []int {
		return []int{-len(j.missingCorrections), j.unknownCorrections, -len(j.missingColumns)}
	}
	return slices.Compare(rank(j), rank(other)) > 0
}

func (r *Reader) read(at location) (record Record, err error) {
	journal := r.journals[at.Journal]
	if r.opened[at.Journal] == nil {
		if len(r.opened) >= maxOpenJournals {
			r.closeJournals()
		}
		if r.opened[at.Journal], err = os.Open(journal.path); err != nil {
			return record, err
		}
	}
	text := make([]byte, at.Length)
	if _, err := r.opened[at.Journal].ReadAt(text, at.Offset); err != nil {
		return record, fmt.Errorf("%s: %w", journal.path, err)
	}
	if _, value, intact := splitLine(text); !intact || !decodes(value, &record) {
		return record, fmt.Errorf("%s: the record at byte %d is damaged", journal.path, at.Offset)
	}
	for _, c := range record.Cells {
		for i := 0; journal.places != nil && i < len(c.Rows); i++ {
			c.Rows[i].Values = r.rearrange(c.Rows[i].Values, journal.places)
		}
	}
	return record, nil
}

// rearrange moves the values of another build to this one's columns.
func (r *Reader) rearrange(values string, places []int) string {
	moved := make([]string, len(r.build.Columns))
	for i, value := range strings.Split(values, ",") {
		if i < len(places) && places[i] >= 0 {
			moved[places[i]] = value
		}
	}
	return strings.Join(moved, ",")
}

func (r *Reader) closeJournals() {
	for _, file := range r.opened {
		_ = file.Close()
	}
	clear(r.opened)
}

// Close releases the reader's files.
func (r *Reader) Close() {
	r.closeJournals()
	r.index.close()
}
