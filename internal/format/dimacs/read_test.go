package dimacs_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"pgregory.net/rapid"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/testkit"
)

func numbersOf(f *cnf.Formula) [][]int {
	clauses := [][]int{}
	for clause := range f.Clauses() {
		numbers := []int{}
		for _, l := range clause {
			numbers = append(numbers, l.DIMACS())
		}
		clauses = append(clauses, numbers)
	}
	return clauses
}

// An outcome is all that a read gives, in a form that can be compared.
type outcome struct {
	clauses  [][]int
	vars     int
	warnings string
	err      string
}

func outcomeOf(r io.Reader, options dimacs.Options) outcome {
	f, warnings, err := readCNF(r, "f.cnf", options)
	if err != nil {
		return outcome{err: err.Error()}
	}
	o := outcome{clauses: numbersOf(f), vars: f.Vars()}
	for _, warning := range warnings {
		o.warnings += warning.Error() + "\n"
	}
	return o
}

// read also reads the text byte by byte, which takes no fast path, and pads it, which takes it to the last word. All
// three must agree.
func read(t interface{ Errorf(string, ...any) }, text string, options dimacs.Options) outcome {
	whole := outcomeOf(strings.NewReader(text), options)
	if strings.Contains(text, "\x00") {
		return whole
	}
	padded := text + strings.Repeat(" ", 5000)
	for _, r := range []io.Reader{strings.NewReader(padded), iotest.OneByteReader(strings.NewReader(padded))} {
		if other := outcomeOf(r, options); !reflect.DeepEqual(whole, other) {
			t.Errorf("%q reads as %+v or as %+v", text, whole, other)
		}
	}
	return whole
}

func wide(text string, bigEndian bool) string {
	var out []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		if bigEndian {
			unit = unit<<8 | unit>>8
		}
		out = append(out, byte(unit), byte(unit>>8))
	}
	return string(out)
}

const (
	body  = "1 -20 0\n20 3 -1 0\n-3 0\n"
	plain = "p cnf 20 3\n" + body
)

var plainClauses = [][]int{{1, -20}, {20, 3, -1}, {-3}}

func TestSpellingsOfOneFormula(t *testing.T) {
	for name, text := range map[string]string{
		"plain":             plain,
		"CRLF":              strings.ReplaceAll("c a\n"+plain, "\n", "\r\n"),
		"CR":                strings.ReplaceAll("c a\n"+plain, "\n", "\r"),
		"tabs":              strings.ReplaceAll(plain, " ", "\t"),
		"padding":           "\n \n" + strings.ReplaceAll(strings.ReplaceAll(plain, " ", "   "), "\n", " \n\n  "),
		"upper case":        "C A\n" + strings.ToUpper(plain),
		"wrapped":           "p cnf 20 3\n" + strings.ReplaceAll(body, " ", "\n"),
		"one line":          "p cnf 20 3\n" + strings.ReplaceAll(body, "\n", " "),
		"no final newline":  strings.TrimSpace(plain),
		"comments between":  "cé\n" + strings.ReplaceAll(plain, "\n", "\nc 4 5 0\n"),
		"comments after":    strings.ReplaceAll(plain, "\n", " c 4 5 0\n"),
		"comment in clause": "p cnf 20 3\n1\nc 7 0\n-20 0\n20 3 -1 0\n-3 0\n",
		"signs":             "p cnf 20 3\n+1 -020 0\n+20 3 -1 0\n-3 0\n",
		"CR, then one LF":   strings.ReplaceAll("c a\n"+plain, "\n", "\r") + "\n",
		"CR in comments":    "c a\r7 0\n" + strings.ReplaceAll(plain, "\n", " c\r7 0\nc 50%\r100%\r\n") + "c\r7 0",
		"CR twice":          strings.ReplaceAll(plain+"c a\r7 0\n", "\n", "\r\r\n"),
		"long progress bar": "c " + strings.Repeat("\r7 0", 50_000) + "\r\n" + plain,
		"CR, long comments": strings.Repeat("c a\r", 50_000) + strings.ReplaceAll(plain, "\n", "\r"),
		"SATLIB trailer":    plain + "%\n0\n\n",
		"Ctrl-Z":            strings.TrimSpace(plain) + "\x1a\x1a",
		"UTF-8 mark":        "\ufeff" + plain,
		"UTF-16LE":          wide("\ufeffc é\r\n"+plain, false),
		"UTF-16BE":          wide("\ufeff"+plain, true),
		"long comment":      "c " + strings.Repeat("9", 200_000) + "\n" + plain,
	} {
		want := outcome{clauses: plainClauses, vars: 20}
		if got := read(t, text, dimacs.Options{Strict: true}); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

// wideZeros puts a zero after each character, which makes UTF-16 into UTF-32.
func wideZeros(text string) string { return strings.Join(strings.Split(text, ""), "\x00") + "\x00" }

func TestWarningsKeepEveryClause(t *testing.T) {
	for _, c := range []struct{ text, warning string }{
		{body, "f.cnf:1: there is no 'p cnf' header"},
		{strings.TrimSuffix(plain, " 0\n") + "\n", "f.cnf:4: the last clause has no closing 0"},
		{"c\np cnf 20 1\n" + body, "f.cnf:2: the header says 1 clauses, but the file has 3"},
		{"p cnf 3 3\n" + body, "f.cnf:2: the header says 3 variables, but the file uses variable 20"},
		{"p cnf 0 0\n" + body, "f.cnf:1: the header says 0 clauses"},
		{"p cnf\n" + body, "f.cnf:1: the header has no counts"},
		{"p cnf 20 3.0\n" + body, `f.cnf:1: the header's count "3.0" is read as 3`},
		{"p cnf 2e+01 3\n" + body, `f.cnf:1: the header's count "2e+01" is read as 20`},
		{"p cnf 20 3 2\n" + body, "f.cnf:1: the header's third count, 2, is ignored"},
		{"p cnf 20 3\n1 -20 0\n20 03 -1 00\n-3 0\n", `f.cnf:3: "03" is read as 3, but may be a closing 0`},
	} {
		got := read(t, c.text, dimacs.Options{})
		if !reflect.DeepEqual(got.clauses, plainClauses) || got.vars != 20 || !strings.HasPrefix(got.warnings, c.warning) {
			t.Errorf("%q: got %+v, want the warning %q", c.text, got, c.warning)
		}
		if strict := read(t, c.text, dimacs.Options{Strict: true}); !strings.HasPrefix(strict.err, c.warning) {
			t.Errorf("%q: strict gave %+v", c.text, strict)
		}
	}
}

func TestClausesAreKeptAsWritten(t *testing.T) {
	for text, want := range map[string]outcome{
		"p cnf 0 0\n":                             {clauses: [][]int{}},
		"p cnf 9 1\n4 0\n":                        {clauses: [][]int{{4}}, vars: 9},
		"p cnf 2 2\n1 1 -1 0\n0\n":                {clauses: [][]int{{1, 1, -1}, {}}, vars: 2},
		"p cnf 1073741823 1\n-1073741823 0\n":     {clauses: [][]int{{-cnf.MaxVars}}, vars: cnf.MaxVars},
		"p cnf 123456789 1\n99999999 123456789 0": {clauses: [][]int{{99999999, 123456789}}, vars: 123456789},
	} {
		if got := read(t, text, dimacs.Options{}); !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %+v, want %+v", text, got, want)
		}
	}
}

func TestErrorsNameLineAndCause(t *testing.T) {
	for _, c := range []struct {
		text  string
		line  int
		cause string
	}{
		{"", 1, "empty"},
		{"c only talk\n\n", 1, "empty"},
		{"p cnf 20 5\n" + body, 4, "--relaxed"},
		{"p cnf 20 9223372036854775807\n" + body, 4, "cut short"},
		{plain + "0\n", 5, "lone 0"},
		{"p cnf 12 2\n-1 0\n1", 3, "its line has no end; --relaxed"},
		{"p cnf 12 2\n-1 0\n1 c twelve", 3, "its line has no end; --relaxed"},
		{"p cnf 12 2\n-1\n0\n1\n", 4, "does not close the one on line 2; --relaxed"},
		{"p cnf 12 2\n-1 0\n1\n2\n", 4, "lines 3 to 4 would be joined into one; --relaxed"},
		{"p cnf 12 1\n-1 0\n1\n", 3, "number 2 where the header says 1; --relaxed"},
		{"p cnf\n-1 0\n1\n", 3, "no header gives a count; --relaxed"},
		{"-1 0\n1\n", 2, "no header gives a count; --relaxed"},
		{"1 2\n-1\n-2\n", 3, "lines 1 to 3 would be joined into one; --relaxed"},
		{"p cnf\n", 1, "no clause follows; --relaxed"},
		{"p cnf 3 2\n1 03 0\n", 2, "a number on line 2 begins with 0"},
		{"c new\nc old\rp cnf 1 1\r1 0\r", 1, "the comment on line 2 goes on past a lone CR"},
		{"p cnf 3 1.5\n1 0\n", 1, `found the count "1.5"`},
		{"p cnf 2 1\n1 2 0\nw 1 0.3\n", 3, "weights"},
		{"o 1 1 2 0\n", 1, "FRAT"},
		{wide(plain, false), 1, "UTF-16 with a byte order mark"},
		{wide(wideZeros("\ufeff"+plain), false), 1, "UTF-16 with a byte order mark"},
		{"p cnf 3 2\r\n1 2 0\r\n-1 foo 0\r\n", 3, `"foo"`},
		{"p cnf 3 2\r1 2 0\r-1 cat 0\r", 3, `"cat"`},
		{"p cnf 3 1\n1 2 0 clause 3 0\n", 2, `"clause"`},
		{"p cnf 3 1\n1 -0 2 0\n", 2, `"-0"`},
		{"p cnf 3 1\n1 - 2 0\n", 2, `"-"`},
		{"p cnf 3 1\n1-2 0\n", 2, `"1-2"`},
		{"p cnf 3 1\n1.0 0\n", 2, `"1.0"`},
		{"p cnf 3 1\n1,2,0\n", 2, `"1,2,0"`},
		{"p cnf 3 1\n1_0 0\n", 2, `"1_0"`},
		{"p cnf 3 1\n−1 0\n", 2, `\u2212`},
		{"p cnf 3 1\n1 \x1b[2J 0\n", 2, `\x1b[2J`},
		{"p cnf 3 1\n1 \x00\x00\x00", 2, "binary data"},
		{"p cnf 3 1\n" + strings.Repeat("0", 70) + "1 0\n", 2, "expected a literal"},
		{"p cnf 3 1\n1 99999999999999999999 0\n", 2, "limit"},
		{"p cnf 3 1\n-1073741824 0\n", 2, "limit"},
		{"p cnf 99999999999999999999 1\n1 0\n", 1, "limit"},
		{"p cnf 3\n1 0\n", 1, "header must be"},
		{"p cnf 3 1 1 0\n", 1, "header must be"},
		{"p cnf -3 1\n1 0\n", 1, "header must be"},
		{plain + plain, 5, "second header"},
		{body + plain, 4, "header comes after"},
		{plain + "%\n0\n1 2 0\n", 7, "end mark"},
		{plain + "\x1a\n0\n", 6, "end mark"},
		{"p cnf 3 2\n1 2 0\nx1 2 3 0\n", 3, "XOR"},
		{"p cnf 3 1\nx -1 2 0\n", 2, "XOR"},
		{"p wcnf 2 1 9\n9 1 2 0\n", 1, "WCNF"},
		{"3 -1 0\nh 1 2 0\n", 2, "WCNF"},
		{"p cnf 2 1\ne 2 0\n1 2 0\n", 2, "QDIMACS"},
		{"p inccnf\n1 2 0\n", 1, "iCNF"},
		{"p edge 2 1\ne 1 2\n", 1, "graph"},
		{"aig 3 2 0 1 1\n", 1, "AIGER"},
		{"version https://example.org/spec\n", 1, "LFS"},
		{"\n<html>\n", 2, "HTML"},
		{"* #variable= 2\n", 1, "OPB"},
		{"(set-logic QF_BV)\n", 1, "SMT-LIB"},
		{"c done\ns SATISFIABLE\n", 2, "solver's output"},
		{"PK\x03\x04\x00", 1, "ZIP"},
		{"c.cnf" + strings.Repeat("\x00", 252) + "ustar\x00", 1, "tar archive"},
	} {
		got := read(t, c.text, dimacs.Options{})
		if !strings.HasPrefix(got.err, fmt.Sprintf("f.cnf:%d: ", c.line)) || !strings.Contains(got.err, c.cause) {
			t.Errorf("%q: got %+v, want line %d and %q", c.text, got, c.line, c.cause)
		}
	}
}

func TestRelaxedReadsWhatIsThere(t *testing.T) {
	for text, clauses := range map[string]int{"p cnf 20 5\n" + body: 3, plain + "0\n": 4, "p cnf 12 2\n-1 0\n1": 2, "1 2\n-1\n": 1, "p cnf\n": 0} {
		if got := read(t, text, dimacs.Options{Relaxed: true}); len(got.clauses) != clauses || got.warnings == "" {
			t.Errorf("%q: got %+v, want %d clauses and a warning", text, got, clauses)
		}
	}
}

func TestFailedReadIsAnError(t *testing.T) {
	for _, text := range []string{plain, plain + strings.Repeat("\n", 10_000)} {
		r := io.MultiReader(strings.NewReader(text), iotest.ErrReader(errors.New("bad disk")))
		if got := outcomeOf(r, dimacs.Options{Relaxed: true}); !strings.Contains(got.err, "bad disk") {
			t.Errorf("got %+v", got)
		}
	}
}

func TestWrittenFormulasReadBack(outer *testing.T) {
	rapid.Check(outer, func(t *rapid.T) {
		number := rapid.IntRange(-cnf.MaxVars, cnf.MaxVars).Filter(func(n int) bool { return n != 0 })
		f := gen.Of(rapid.SliceOf(rapid.SliceOf(number)).Draw(t, "clauses")...)
		if got := read(t, testkit.DIMACS(outer, f), dimacs.Options{Strict: true}); !reflect.DeepEqual(got.clauses, numbersOf(f)) {
			t.Fatalf("got %+v, want %v", got, numbersOf(f))
		}
	})
}

func largeText(t testing.TB, clauses int) (*cnf.Formula, []byte) {
	f := gen.Random(testkit.Rand(1), clauses/3, clauses, 2, 2, 3, 3, 3, 12)
	f.Add(gen.RandomClause(testkit.Rand(2), 1000, clauses)...)
	return f, []byte(testkit.DIMACS(t, f))
}

func TestWordsAndClausesSpanBuffers(t *testing.T) {
	f, text := largeText(t, 50_000)
	crlf := bytes.ReplaceAll(text, []byte("\n"), []byte("\r\n"))
	if got := outcomeOf(bytes.NewReader(crlf), dimacs.Options{}); !reflect.DeepEqual(got.clauses, numbersOf(f)) {
		t.Errorf("the clauses differ: %s", got.err)
	}
	if got := outcomeOf(bytes.NewReader(append(crlf, '?')), dimacs.Options{}); !strings.HasPrefix(got.err, "f.cnf:50003:") {
		t.Errorf("lines were miscounted: %s", got.err)
	}
}

func BenchmarkRead(b *testing.B) {
	_, text := largeText(b, 1_000_000)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		if _, _, err := readCNF(bytes.NewReader(text), "", dimacs.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
