package input_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/answer"
	"github.com/psat-solver/psat/internal/format/input"
	"github.com/psat-solver/psat/internal/format/stream"
	"github.com/psat-solver/psat/internal/pb"
	"github.com/psat-solver/psat/internal/testkit"
)

func read(text string) (input.File, error) {
	return input.Read(strings.NewReader(text), "f", input.Options{})
}

// table has the value in each assignment, with the first variable as the lowest bit, or a dash if that is no model.
func table(p *pb.Problem) string {
	var values []string
	for m := range testkit.Models(p.Vars) {
		value, err := p.Check(m)
		values = append(values, map[bool]string{true: fmt.Sprint(value), false: "-"}[err == nil])
	}
	return strings.Join(values, " ")
}

var samples = []struct {
	text   string
	format input.Format
	table  string
}{
	{"p wcnf 2 3 9\n9 1 2 0\n3 -1 0\n12 -1 -2 0\n", input.WCNF, "- 3 0 -"},
	{"p wcnf 2 2\n9 1 2 0\n3 -1 0\n", input.WCNF, "9 3 0 3"},
	{"p wcnf 1 2 18446744073709551615\n18446744073709551615 1 0\n9223372036854775807 -1 0\n", input.WCNF, "- 9223372036854775807"},
	{"c a comment\n3 -1 0\n0 2 0\n5 0\n3 -1 0\nh 1 2 0\n", input.WCNF, "- 11 5 11"},
	{"c Standarized MaxSAT Instance\n2 1 0\n", input.WCNF, "2 0"},
	{"1 1 0\n2 -1 0\n", input.WCNF, "1 2"},
	{"h 0\n", input.WCNF, "-"},
	{"p knf 3 2\n1 2 0\nk 2 -1 -2 -3 0\n", input.KNF, "- 0 0 - - - - -"},
	{"p cnf+ 3 3\n1 2 0\n1 2 3 <= 1\n-3 -2 >= 1\n", input.CNFPlus, "- 0 0 - - - - -"},
	{"* #variable= 2 #constraint= 1\n* more\nmin: +2 x1 -3 ~x2 ;\n+1 x1 +1 x2 >= 1 ;\n", input.OPB, "- -1 0 2"},
	{"max: 2 x1 ~x2 +1 x2;\n1 x1 1 x2 <= +1;\n", input.OPB, "0 2 1 -"},
	{"min:3*cost[1]+ 1*b_2;\n+1*cost[1] + 1*b_2=1;\n", input.OPB, "- 3 1 -"},
	{"1 a +1 b > 1 ;\n", input.OPB, "- - - 0"},
	{"-1 a -1 b\n >= -1 ; * why\n", input.OPB, "0 0 0 -"},
	{"x1 - x2 < 0;\n", input.OPB, "- - 0 -"},
}

func savedForms(t *testing.T, text string) map[string]string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := io.WriteString(w, text)
	wide, wideErr := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
	if err := errors.Join(err, w.Close(), wideErr); err != nil {
		t.Fatal(err)
	}
	return map[string]string{
		"plain": text, "CRLF": strings.ReplaceAll(text, "\n", "\r\n"), "CR": strings.ReplaceAll(text, "\n", "\r"), "BOM": "\ufeff" + text,
		"tabs": strings.ReplaceAll(text, " ", " \t"), "blank lines": "\n" + strings.ReplaceAll(text, "\n", " \n\n"),
		"no last line end": strings.TrimSpace(text), "Ctrl-Z": text + "\x1a", "gzip": packed.String(), "UTF-16": wide,
	}
}

func TestEachFormatIsReadAsItIsSaved(t *testing.T) {
	for _, sample := range samples {
		for form, text := range savedForms(t, sample.text) {
			file, err := input.Read(iotest.OneByteReader(strings.NewReader(text)), "f", input.Options{})
			if err != nil || file.Format != sample.format || len(file.Warnings) > 0 {
				t.Errorf("%q as %s: the format is %q, with %v and %v", sample.text, form, file.Format, err, file.Warnings)
			} else if got := table(file.Problem); got != sample.table {
				t.Errorf("%q as %s: got %s, want %s", sample.text, form, got, sample.table)
			}
		}
	}
}

// Without counts, a file that is cut between two statements is another whole file.
func TestACutFileIsRefusedOrMeansTheSame(t *testing.T) {
	for _, text := range []string{
		"p wcnf 3 3 20\n20 1 2 0\n13 -1 -3 0\n12 -2 3 0\n", "p knf 3 2\n1 2 0\nk 2 -1 -2 -3 0\n",
		"p cnf+ 3 2\n1 2 0\n1 2 3 1 2 3 1 2 3 1 2 3 <= 11\n", "* #variable= 2 #constraint= 2\nmin: 12 x1 ;\n+1 x1 +1 x2 >= 1 ;\n+7 x1 +7 x2 <= 13 ;\n",
		"h 1 -2 3 0\n", "min: +12 x1 -13 x2 ;\n",
	} {
		whole, _ := read(text)
		// The first line names the format.
		for size := max(3, strings.Index(text[:len(text)-1], "\n")); size < len(text); size++ {
			if file, err := read(text[:size]); err == nil && (file.Problem == nil || table(file.Problem) != table(whole.Problem)) {
				t.Errorf("%q is read as another problem", text[:size])
			}
		}
	}
}

func TestErrorsNameTheirCauseAndLine(t *testing.T) {
	for _, c := range []struct {
		text  string
		line  int
		cause string
	}{
		{"h 1 0\n9223372036854775807 1 0\n1 2 0\n", 3, "could overflow"},
		{"h 1 0\n9223372036854775808 1 0\n", 2, "beyond the limit"},
		{"h 1 0\n-3 1 0\n", 2, "expected h or a weight"},
		{"p wcnf 1 1 9\n1.5 1 0\n", 2, "whole number"},
		{"p wcnf 1\n", 1, "'p wcnf VARIABLES CLAUSES [TOP]'"},
		{"p wcnf 2 3 9\n9 1 0\n", 2, "1 of the header's 3"},
		{"1 2 0\n1 -2 0\n", 1, "--format"},
		{"p knf 2 1\n1 k 1 2 0\n", 2, "before line 2"},
		{"p gcnf 1 1 1\n1 0\n", 2, "expected a group"},
		{"min: 9223372036854775807 x1 -1 x2;\n", 1, "could overflow"},
		{"*\n+1 x1 >= 99999999999999999999;\n", 2, "beyond the limit"},
		{"*\n+1.5 x1 >= 1;\n", 2, `found "1.5"`},
		{"min: 1 x1\n1 x1 >= 1;\n", 2, "the ; that ends the objective"},
		{"min: 1 x1;\nmax: 1 x1;\n", 2, "second objective"},
		{"soft: 3;\n[2] 1 x1 >= 1;\n", 1, "WBO"},
		{"*\n1 x1 != 1;\n", 2, `found "!="`},
		{"* only a comment\n", 1, "empty"},
		{"", 1, "empty"},
	} {
		_, err := read(c.text)
		var d *stream.Diagnostic
		if !errors.As(err, &d) || d.Line != c.line || !strings.Contains(d.Cause, c.cause) {
			t.Errorf("%q: got %v, want line %d and %q", c.text, err, c.line, c.cause)
		}
	}
}

func TestTheNameDecidesOnlyWhatTheContentCannot(t *testing.T) {
	for _, c := range []struct {
		text, name string
		want       input.Format
	}{
		{"1 2 0\n1 -2 0\n", "f.cnf", input.CNF}, {"1 2 0\n1 -2 0\n", "F.WCNF.gz", input.WCNF}, {"1 2 0\n-1 0\n", "f", input.CNF},
		{"1 2 0\n", "f", input.CNF}, {"p cnf 1 1\n1 0\n", "f.wcnf", input.CNF}, {"h 1 0\n", "f.cnf", input.WCNF},
		{"c nothing to pay\n", "f.wcnf", input.WCNF}, {strings.Repeat("7 2 0\n7 -2 0\n", 51), "f", input.WCNF},
	} {
		if file, err := input.Read(strings.NewReader(c.text), c.name, input.Options{}); err != nil || file.Format != c.want {
			t.Errorf("%.30q in %s: got %q and %v", c.text, c.name, file.Format, err)
		}
	}
}

func TestANegativeWeightDoesNotTurnWCNFIntoCNF(t *testing.T) {
	if _, err := input.Read(strings.NewReader("3 1 0\n-2 1 0\n"), "f.wcnf", input.Options{}); err == nil || !strings.Contains(err.Error(), "weight") {
		t.Errorf("got %v", err)
	}
}

func TestAFailedReadIsNoEndOfFile(t *testing.T) {
	for _, sample := range samples {
		broken := io.MultiReader(strings.NewReader(sample.text+strings.Repeat("\n", 600)), iotest.ErrReader(io.ErrClosedPipe))
		if _, err := input.Read(broken, "f", input.Options{}); err == nil || !strings.Contains(err.Error(), io.ErrClosedPipe.Error()) {
			t.Errorf("%q: got %v", sample.text, err)
		}
	}
}

func TestAPrintedModelIsReadBack(t *testing.T) {
	for _, sample := range samples {
		file, _ := read(sample.text)
		for m := range testkit.Models(file.Problem.Vars) {
			var text bytes.Buffer
			out := answer.New(&text, false, nil)
			out.Verdict(cnf.Satisfiable)
			file.PrintModel(out, m)
			_ = out.Flush()
			got, err := file.ReadAnswer(&text)
			for l := range m.Literals(file.Problem.Vars) {
				if err != nil || !got.Model.Holds(l) {
					t.Fatalf("%q: %v is lost: %v", sample.text, l, err)
				}
			}
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, sample := range samples {
		f.Add(sample.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		file, err := read(text)
		var d *stream.Diagnostic
		if err != nil && !errors.As(err, &d) {
			t.Fatalf("the error names no line: %v", err)
		}
		if err != nil || file.Problem == nil {
			return
		}
		linear := pb.Linearize(file.Problem)
		if cost := linear.Complete(make(pb.Values, linear.Vars)); linear.Value(cost) != file.Problem.Objective.Value(cnf.Model{}) {
			t.Fatalf("the cost is %d", cost)
		}
	})
}
