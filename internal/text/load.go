package text

import (
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"
)

// readRaw returns the bytes of a file, unpacked if it is gzipped. The limit
// applies before and after unpacking. Of binary files, it returns only zip
// archives, which may be workbooks.
func readRaw(path string, limit int64) (string, error) {
	raw, err := readFile(path, limit)
	if err != nil || !strings.HasPrefix(raw, gzipMagic) {
		return raw, err
	}
	return gunzip(path, raw, limit)
}

const (
	gzipMagic = "\x1f\x8b"
	zipMagic  = "PK\x03\x04"
)

// isZip reports whether raw is a zip archive.
func isZip(raw string) bool { return strings.HasPrefix(raw, zipMagic) }

func readFile(path string, limit int64) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", systemError(path, err)
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return "", systemError(path, err)
	}
	if info.IsDir() {
		return "", Errorf(path, 0, "this is a folder, not a file")
	}
	tooLarge := Errorf(path, 0, "the file is larger than the limit of %d MiB", limit>>20)
	if info.Size() > limit {
		return "", tooLarge
	}
	var raw strings.Builder
	if _, err := io.Copy(&raw, io.LimitReader(f, headBytes)); err != nil {
		return "", systemError(path, err)
	}
	if cause := notText(raw.String()); cause != "" && !isZip(raw.String()) && !strings.HasPrefix(raw.String(), gzipMagic) {
		return "", Errorf(path, 0, "%s", cause)
	}
	raw.Grow(max(0, int(info.Size())-raw.Len()))
	if _, err := io.Copy(&raw, io.LimitReader(f, limit+1-int64(raw.Len()))); err != nil {
		return "", systemError(path, err)
	}
	if int64(raw.Len()) > limit { // a pipe has no size to check beforehand
		return "", tooLarge
	}
	return raw.String(), nil
}

// systemError reads "name: no such file or directory", and is an [Error] that
// errors.Is still matches with the system's.
func systemError(path string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return &Error{File: path, Cause: err.Error(), Err: err}
}

// checkUnpacked refuses an archive of packed bytes that unpacks to too many.
// Beside the limit of any file, one of over 256 MiB may be at most 100 times
// its archive: text packs 5 to 30 times, and a decompression bomb 1,000 times.
func checkUnpacked(name string, packed, unpacked, limit int64) error {
	switch {
	case unpacked > limit:
		return Errorf(name, 0, "unpacked, the file is larger than the limit of %d MiB", limit>>20)
	case unpacked > 256<<20 && unpacked/100 > packed:
		return Errorf(name, 0, "the file unpacks to over 256 MiB and over 100 times its size, which is past the limit for archives")
	}
	return nil
}

// gunzip measures a large file before it keeps any more of it, so that one past
// the limits is refused in little memory.
func gunzip(name, packed string, limit int64) (string, error) {
	const keptAtOnce = 16 << 20
	damaged := func(err error) (string, error) {
		return "", Errorf(name, 0, "the gzip file is damaged or cut short (%v)", err)
	}
	in := &gzipMembers{packed: packed}
	var out strings.Builder
	var size int64
	for step := int64(headBytes); ; step = 1 << 20 {
		to := io.Discard
		if size < keptAtOnce {
			to = &out
		}
		n, err := io.CopyN(to, in, step)
		if size == 0 && !isZip(out.String()) {
			if cause := notText(out.String()); cause != "" {
				return "", Errorf(name, 0, "inside the gzip file: %s", cause)
			}
		}
		size += n
		read := int64(len(packed) - in.source.Len())
		if err := checkUnpacked(name, read, size, limit); err != nil {
			return "", err
		}
		if size > 32<<20 && size/800 > read { // only one short run, repeated, packs so well
			return "", Errorf(name, 0, "the file unpacks to over 32 MiB and over 800 times its size, which is past the limit for gzip")
		}
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return damaged(err)
		}
	}
	if int64(out.Len()) < size {
		out.Reset()
		out.Grow(int(size))
		if _, err := io.Copy(&out, &gzipMembers{packed: packed}); err != nil {
			return damaged(err)
		}
	}
	return out.String(), nil
}

// gzipMembers reads the members of a gzip file in turn. Like gzip itself, and unlike
// [gzip.Reader], it allows the zeros with which tapes and block devices pad the last.
type gzipMembers struct {
	packed string
	source *strings.Reader
	member gzip.Reader
	isOpen bool
}

func (g *gzipMembers) Read(p []byte) (int, error) {
	if g.source == nil {
		g.source = strings.NewReader(g.packed)
	}
	if !g.isOpen {
		if strings.TrimLeft(g.packed[len(g.packed)-g.source.Len():], "\x00") == "" {
			return 0, io.EOF
		}
		if err := g.member.Reset(g.source); err != nil {
			return 0, err
		}
		g.member.Multistream(false)
	}
	n, err := g.member.Read(p)
	if g.isOpen = !errors.Is(err, io.EOF); !g.isOpen {
		err = nil
	}
	return n, err
}

// notText says what a file is, if its first bytes show that it is not text.
func notText(head string) string {
	const (
		unpack = "; unpack it first"
		export = ", which is not read; export it as CSV"
	)
	for _, kind := range [...]struct {
		offset       int
		magic, cause string
	}{
		{0, zipMagic, "this is a spreadsheet or a zip archive; save it as CSV, or unpack it"},
		{0, "\xd0\xcf\x11\xe0", "this is an old Excel spreadsheet (.xls), or one with a password; save it as CSV or as .xlsx without one"},
		{0, gzipMagic, "this file is compressed with gzip" + unpack},
		{4, "1AY&SY", "this file is compressed with bzip2" + unpack},
		{0, "\xfd7zXZ\x00", "this file is compressed with xz" + unpack},
		{0, "\x28\xb5\x2f\xfd", "this file is compressed with Zstandard" + unpack},
		{0, "7z\xbc\xaf\x27\x1c", "this is a 7-Zip archive" + unpack},
		{0, "Rar!\x1a\x07", "this is a RAR archive" + unpack},
		{257, "ustar\x00", "this is a tar archive" + unpack},
		{257, "ustar  \x00", "this is a tar archive" + unpack},
		{0, "SQLite format 3\x00", "this is a GeoPackage or another SQLite database" + export + " or GeoJSON"},
		{0, "\x00\x00\x27\x0a", "this is an Esri shapefile" + export + " or GeoJSON"},
		{0, "MATLAB 5.0 MAT", "this is a MATLAB file" + export},
		{0, "MATLAB 7.3 MAT", "this is a MATLAB file" + export},
		{0, "\x89HDF", "this is an HDF5 file" + export},
		{0, "\x93NUMPY", "this is a NumPy array" + export},
		{0, "PAR1\x15", "this is a Parquet file" + export},
		{0, "\x80\x02", "this is a Python pickle" + export + " or GraphML"},
		{0, "\x80\x03", "this is a Python pickle" + export + " or GraphML"},
		{0, "\x80\x04", "this is a Python pickle" + export + " or GraphML"},
		{0, "\x80\x05", "this is a Python pickle" + export + " or GraphML"},
		{0, "%PDF-", "this is a PDF document, not text"},
		{0, "\x89PNG", "this is a picture, not text"},
		{0, "\xff\xd8\xff", "this is a picture, not text"},
	} {
		if strings.HasPrefix(head[min(kind.offset, len(head)):], kind.magic) {
			return kind.cause
		}
	}
	if strings.Contains(head, "\x00\x00\x00\x00") && marked(head) == "" {
		return "this is not a text file"
	}
	return ""
}
