package planfiles

import (
	"embed"
	"fmt"
	"io"
	"path"
	"strconv"
	"strings"
	"text/template"
)

//go:embed contiki-ng tsch-sim
var sources embed.FS

// maxAddress is the last short address of IEEE 802.15.4 that a node can have.
const maxAddress = 0xfffd

// contikiFiles are the firmware: the tables and settings of this plan, and code that is the same for all.
func contikiFiles(s stackPlan) (files []file) {
	for _, name := range []string{"project-conf.h.tmpl", "plan-tables.c.tmpl", "plan.h", "plan.c", "example.c"} {
		source := "contiki-ng/" + name
		files = append(files, file{strings.TrimSuffix(source, ".tmpl"), whole(func(w io.Writer) error {
			if path.Ext(source) != ".tmpl" {
				return copySource(w, source)
			}
			functions := template.FuncMap{"string": cString, "list": cList, "upper": strings.ToUpper}
			t, err := template.New(name).Funcs(functions).ParseFS(sources, source)
			if err != nil {
				return err
			}
			return t.Execute(w, s)
		})})
	}
	return files
}

func copySource(w io.Writer, name string) error {
	code, err := sources.ReadFile(name)
	if err == nil {
		_, err = w.Write(code)
	}
	return err
}

// cString returns a literal of C. All but plain characters are octal escapes, which
// cannot form a trigraph or a comment, and, unlike hexadecimal ones, end after three digits.
func cString(s string) string {
	var literal strings.Builder
	for _, c := range []byte(s) {
		if 'a' <= c|0x20 && c|0x20 <= 'z' || '0' <= c && c <= '9' || strings.IndexByte(" -_.:", c) >= 0 {
			literal.WriteByte(c)
		} else {
			fmt.Fprintf(&literal, `\%03o`, c)
		}
	}
	return `"` + literal.String() + `"`
}

func cList(numbers []int) string {
	items := make([]string, len(numbers))
	for i, n := range numbers {
		items[i] = strconv.Itoa(n)
	}
	return strings.Join(items, ", ")
}
