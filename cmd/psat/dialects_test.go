package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/testkit"
)

// PSAT_DIALECTS names a folder of files and their EXPECTED.tsv: a heading, then per line a file, SAT, UNSAT or ERROR,
// and a note. The note is "warns", or for an error a part of its message.
func TestCollectedDialects(t *testing.T) {
	t.Parallel()
	folder := testkit.Folder(t, "PSAT_DIALECTS")
	table, err := os.ReadFile(filepath.Join(folder, "EXPECTED.tsv"))
	must(t, err)
	rows := strings.Split(strings.TrimSuffix(string(table), "\n"), "\n")[1:]
	if len(rows) == 0 {
		t.Fatal("the table is empty")
	}
	for _, row := range rows {
		cells := strings.Split(row+"\t", "\t")
		path, note := filepath.Join(folder, cells[0]), cells[2]
		want := map[string]exitCode{"SAT": exitSatisfiable, "UNSAT": exitUnsatisfiable, "ERROR": exitError}[cells[1]]
		piped := psat(t)
		piped.Stdin = open(t, path)
		for name, p := range map[string]*process{path: psat(t, path), "<stdin>": piped} {
			code := p.run()
			_, message, named := strings.Cut(p.stderr.String(), name+":")
			switch {
			case code != want || named != (note != ""):
				t.Errorf("%s as %s: exit status %d, and %q", cells[0], name, code, &p.stderr)
			case want != exitError:
				input, err := dimacs.Read(open(t, path), path, dimacs.Options{})
				f := input.Formula
				must(t, err)
				checkOutput(t, p.stdout.String(), code, f)
			case !strings.Contains(message, note) || strings.Contains(p.stdout.String(), "\ns "):
				t.Errorf("%s as %s: want only an error with %q, got %q", cells[0], name, note, &p.stderr)
			}
		}
	}
}
