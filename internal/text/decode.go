// Package text turns files, as people save them, into UTF-8 with \n line ends,
// and finds the rows and numbers of a table in text or in a workbook. Every
// reader goes through it.
package text

import (
	"cmp"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode/utf32"
)

// File is a decoded file.
type File struct {
	Name string
	Text string
	// Guess names the encoding that was assumed for want of any sign, else "".
	Guess string
	// IsSheet marks the cells of a workbook, with tabs between them.
	IsSheet bool
	// Numbers reads the file's numbers.
	Numbers Numbers
	// Notes say what [Open] assumed or left out.
	Notes []string
}

// headBytes is how much of a file is examined to tell what kind it is.
const headBytes = 4096

// Load reads and decodes a file of at most limit bytes. See [Decode].
func Load(path, charset string, limit int64) (File, error) {
	raw, err := readRaw(path, limit)
	if err != nil {
		return File{}, err
	}
	return decodeRaw(path, raw, charset)
}

// Decode returns data as UTF-8 with \n line ends and no byte-order mark. The
// encoding is the one that a mark shows; else charset, if that is not empty;
// else UTF-16 or UTF-8, if the bytes fit; else the one that an XML declaration
// names; else Windows-1252. The name is for error messages.
func Decode(name string, data []byte, charset string) (string, error) {
	f, err := decodeRaw(name, string(data), charset)
	return f.Text, err
}

// decodeRaw is [Decode] for what readRaw returns.
func decodeRaw(name, raw, charset string) (File, error) {
	head := raw[:min(len(raw), headBytes)]
	if cause := notText(head); cause != "" {
		return File{}, Errorf(name, 0, "%s", cause)
	}
	if strings.EqualFold(charset, "auto") {
		charset = ""
	}
	f := File{Name: name, Text: raw}
	if charset = cmp.Or(marked(head), charset, wide(head)); charset == "" && !utf8.ValidString(raw) {
		if charset = declared(head); charset == "" && mostlyUTF8(raw) {
			charset = "utf-8" // so that the stray bytes are reported
		} else if charset == "" {
			charset, f.Guess = "windows-1252", "Windows-1252"
		}
	}
	if charset != "" {
		var err error
		if f.Text, err = convert(name, raw, charset); err != nil {
			return File{}, err
		}
	}
	// Old DOS programs end a file with Ctrl-Z.
	f.Text = unixLines(strings.TrimSuffix(strings.TrimLeft(f.Text, "\ufeff"), "\x1a"))
	if at := strings.IndexByte(f.Text, 0); at >= 0 {
		return File{}, Errorf(name, LineAt(f.Text, at), "a zero byte: the file is damaged, or is not text")
	}
	return f, nil
}

func convert(name, raw, charset string) (string, error) {
	enc, err := lookUp(charset)
	if err != nil {
		return "", Errorf(name, 0, "unknown encoding %s; try utf-8, utf-16, windows-1252, windows-1251 or shift_jis", Quote(charset))
	}
	s, err := enc.NewDecoder().String(raw)
	if err != nil {
		return "", Errorf(name, 0, "the file is not in %s: %v", charset, err)
	}
	// Decoders put U+FFFD for what they cannot read; the file may hold its own.
	if at := strings.IndexRune(s, utf8.RuneError); at >= 0 {
		if again, err := enc.NewEncoder().String(s); err != nil || again != raw {
			before := unixLines(s[:at])
			return "", Errorf(name, LineAt(before, len(before)),
				"bytes that are not %s; save the file as UTF-8, or for a network set `encoding`", charset)
		}
	}
	return s, nil
}

func lookUp(charset string) (encoding.Encoding, error) {
	switch charset = strings.ToLower(charset); charset {
	case "utf-32le":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), nil
	case "utf-32be":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), nil
	case "utf16":
		charset = "utf-16"
	case "latin-1":
		charset = "latin1"
	}
	return htmlindex.Get(charset)
}

// marked returns the encoding that a byte-order mark shows.
func marked(head string) string {
	for _, m := range [...]struct{ mark, charset string }{
		{"\xef\xbb\xbf", "utf-8"},
		{"\xff\xfe\x00\x00", "utf-32le"},
		{"\x00\x00\xfe\xff", "utf-32be"},
		{"\xff\xfe", "utf-16le"},
		{"\xfe\xff", "utf-16be"},
	} {
		if strings.HasPrefix(head, m.mark) {
			return m.charset
		}
	}
	return ""
}

// wide recognises UTF-16 without a mark: digits, separators and line ends put
// a zero in every other byte.
func wide(head string) string {
	var zeros [2]int
	for i := range len(head) {
		if head[i] == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(head)/8 && zeros[1] > 8*zeros[0]:
		return "utf-16le"
	case zeros[0] > len(head)/8 && zeros[0] > 8*zeros[1]:
		return "utf-16be"
	}
	return ""
}

// declared returns the 8-bit encoding that an XML declaration names.
func declared(head string) string {
	m := regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)`).FindStringSubmatch(head)
	if m == nil || strings.HasPrefix(strings.ToLower(m[1]), "utf") {
		return ""
	}
	return m[1]
}

// mostlyUTF8 reports whether most of what is not ASCII is well-formed UTF-8,
// which text in a code page seldom is by chance.
func mostlyUTF8(raw string) bool {
	balance := 0
	for _, r := range raw {
		if r == utf8.RuneError {
			balance--
		} else if r >= utf8.RuneSelf {
			balance++
		}
	}
	return balance >= 0
}

func unixLines(s string) string {
	if strings.IndexByte(s, '\r') < 0 {
		return s
	}
	var b strings.Builder
	b.Grow(len(s))
	for {
		line, rest, found := strings.Cut(s, "\r")
		b.WriteString(line)
		if !found {
			return b.String()
		}
		b.WriteByte('\n')
		// Python's csv module on Windows doubles the CR.
		if s, found = strings.CutPrefix(rest, "\r\n"); !found {
			s = strings.TrimPrefix(rest, "\n")
		}
	}
}

// LineAt returns the number of the line that holds the byte at offset.
func LineAt(s string, offset int) int {
	return 1 + strings.Count(s[:max(0, min(offset, len(s)))], "\n")
}
