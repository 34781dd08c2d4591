package text

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func gzipped(content string) []byte {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = io.WriteString(w, content)
	_ = w.Close()
	return b.Bytes()
}

func TestGzip(t *testing.T) {
	small, block := gzipped("\ufeffid,x\r\n"), strings.Repeat("0 ", 1<<19)
	for _, c := range []struct {
		packed []byte
		limit  int64
		want   string
	}{
		{small, 100, "id,x\n"},
		{slices.Concat(small, gzipped("a,1")), 100, "id,x\na,1"},
		{bytes.Repeat(gzipped(block), 18), 1 << 30, strings.Repeat(block, 18)},
		{slices.Concat(small, gzipped("a,1"), make([]byte, 3)), 100, "id,x\na,1"},
		{slices.Concat(small, make([]byte, 20), small), 200, "damaged or cut short"},
		{small[:len(small)-6], 100, "damaged or cut short"},
		{gzipped(string(small)), 100, "inside the gzip file: this file is compressed"},
		{gzipped(strings.Repeat("\x00", 257) + "ustar\x00"), 1000, "tar archive"},
		{gzipped(block + block), 1 << 20, "unpacked, the file is larger than the limit of 1 MiB"},
		{bytes.Repeat(gzipped(block), 200), 16 << 30, "over 800 times its size"},
		{bytes.Repeat(gzipped(block[:1<<16]), 20_000), 16 << 30, "over 100 times its size"},
	} {
		path := filepath.Join(t.TempDir(), "f")
		if err := os.WriteFile(path, c.packed, 0o600); err != nil {
			t.Fatal(err)
		}
		f, err := Load(path, "", c.limit)
		if err == nil && f.Text != c.want || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %.40q and %v, want %.40q", f.Text, err, c.want)
		}
	}
}
