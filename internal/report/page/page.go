// Package page turns tables and plots into one self-contained HTML page, and the same tables into text. Every string is
// text, never markup.
package page

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"
	"unicode/utf8"
)

// A Page is a report.
type Page struct {
	Title    string
	Notes    []string
	Sections []Section
}

// A Section is a part of a page, or of another section. A Folded section shows only its heading at first.
type Section struct {
	Heading string
	Notes   []string
	Plots   []*Plot
	Tables  []Table
	Parts   []Section
	Folded  bool
}

// A Table has a row of headings, and rows as long as that.
type Table struct {
	Headings []string
	Rows     [][]string
}

//go:embed page.html
var layout string

// WriteHTML writes a page that needs no other file, and runs no script.
func (p Page) WriteHTML(w io.Writer) error {
	parsed, err := template.New("page").Parse(layout)
	if err != nil {
		return err
	}
	return parsed.Execute(w, p)
}

// WriteText writes the notes and tables, but not the plots or the parts.
func (p Page) WriteText(w io.Writer) error {
	var text strings.Builder
	for _, section := range p.Sections {
		fmt.Fprintf(&text, "%s\n\n", section.Heading)
		for _, table := range section.Tables {
			table.write(&text)
		}
		writeNotes(&text, section.Notes)
	}
	writeNotes(&text, p.Notes)
	_, err := io.WriteString(w, strings.TrimSuffix(text.String(), "\n"))
	return err
}

func (t Table) write(text *strings.Builder) {
	columns := tabwriter.NewWriter(text, 0, 0, 2, ' ', 0)
	for _, row := range append([][]string{t.Headings}, t.Rows...) {
		_, _ = fmt.Fprintf(columns, "  %s\n", strings.TrimRight(strings.Join(row, "\t"), "\t"))
	}
	_ = columns.Flush()
	text.WriteString("\n")
}

func writeNotes(text *strings.Builder, notes []string) {
	const width = 100
	for _, note := range notes {
		line := ""
		for word := range strings.FieldsSeq(note) {
			if line != "" && len(line)+len(word) >= width {
				text.WriteString(line + "\n")
				line = ""
			}
			line = strings.TrimLeft(line+" "+word, " ")
		}
		text.WriteString(line + "\n\n")
	}
}

// Printable quotes a name that a terminal would act on, or that is not UTF-8.
func Printable(name string) string {
	if !utf8.ValidString(name) || strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsPrint(r) }) {
		return strconv.Quote(name)
	}
	return name
}

// Megabytes formats an amount of memory.
func Megabytes(bytes int64) string { return strconv.FormatInt((bytes+1<<19)>>20, 10) }
