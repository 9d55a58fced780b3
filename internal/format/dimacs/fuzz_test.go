package dimacs_test

import (
	"bytes"
	"errors"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/format/stream"
)

// mustBeDiagnostic requires that a reader's error names a line and a cause.
func mustBeDiagnostic(t *testing.T, err error) {
	if diagnostic, ok := errors.AsType[*stream.Diagnostic](err); !ok || diagnostic.Line < 1 || diagnostic.Cause == "" {
		t.Errorf("the error %#v names no line or no cause", err)
	}
}

func FuzzFastAndSlowPathsAgree(f *testing.F) {
	for _, text := range []string{plain, body, "1\n1", "p cnf 1 1\r\n-12345678 +9 0 c x\r%\n0", "p cnf 3 2\nx1 -2 3 0\n1 0\n"} {
		f.Add(text, true)
	}
	f.Fuzz(func(t *testing.T, text string, xor bool) {
		read(t, "c\n"+text, dimacs.Options{Relaxed: true, XOR: xor})
	})
}

// FuzzCubes compares the four readers that know more than clauses.
func FuzzCubes(f *testing.F) {
	for _, text := range []string{"p inccnf\n1 2 0\na 1 0\na -1 2 0\n", "p inccnf\na 0\n1 0\na -1 0", "a 1 -2 0\nc\na 0\n", "c ind 1 0\nc p show 2 0\np cnf 2 1\n1 0\n"} {
		f.Add("c\n" + text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		text, options := "c\n"+text, dimacs.Options{}
		if _, _, err := readCubes(strings.NewReader(text), "f", options); err != nil {
			mustBeDiagnostic(t, err)
		}
		if shown, _, err := readProjected(strings.NewReader(text), options); err != nil {
			mustBeDiagnostic(t, err)
		} else if all := outcomeOf(strings.NewReader(text), options); !reflect.DeepEqual(all.clauses, numbersOf(shown)) {
			t.Errorf("with a projection it has the clauses %v, and without %+v", numbersOf(shown), all)
		}
		known, queries, sessionErr := readQueries(strings.NewReader(text), options)
		clauses, cubes, _, err := readICNF(strings.NewReader(text), options)
		if err != nil {
			mustBeDiagnostic(t, err)
			return
		}
		list := slices.Collect(cubes.Clauses())
		same := func(q cnf.Query, cube []cnf.Lit) bool { return slices.Equal(q.Assumptions, cube) }
		if sessionErr != nil || !reflect.DeepEqual(numbersOf(known), numbersOf(clauses)) || !slices.EqualFunc(queries, list, same) {
			t.Fatalf("as cubes it is %v, and as a session %v, %v", list, queries, sessionErr)
		}
		var written bytes.Buffer
		err = dimacs.WriteICNF(&written, clauses, list)
		again, cubesAgain, _, readErr := readICNF(&written, dimacs.Options{Strict: true})
		if err != nil || readErr != nil || !reflect.DeepEqual(numbersOf(again), numbersOf(clauses)) || !reflect.DeepEqual(numbersOf(cubesAgain), numbersOf(cubes)) {
			t.Errorf("it did not come back: %v, %v", err, readErr)
		}
	})
}

func FuzzAnswer(f *testing.F) {
	for _, text := range []string{"c x\ns SATISFIABLE\nv 1 -2\nv 0\n", "SAT\n1 2 0\n", "s UNSATISFIABLE\n", "INDET"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		answer, err := dimacs.ReadAnswer(&stream.Source{Reader: strings.NewReader(text), MaxUnpacked: 1 << 16}, "f")
		if err != nil {
			mustBeDiagnostic(t, err)
			return
		}
		clash := slices.ContainsFunc(answer.Model, func(l cnf.Lit) bool { return slices.Contains(answer.Model, l.Not()) })
		if clash || answer.Verdict != cnf.Satisfiable && len(answer.Model) > 0 {
			t.Errorf("the answer is %+v", answer)
		}
	})
}

// FuzzUnpack covers compression and wide text. What is read must be what is unpacked.
func FuzzUnpack(f *testing.F) {
	for _, format := range formats {
		f.Add(compress(f, format, plain))
	}
	f.Add([]byte(wide("\ufeff"+plain, true)))
	f.Add(compress(f, "xz", string(compress(f, "gzip", wide("\ufeff"+plain, false)))))
	f.Fuzz(func(t *testing.T, packed []byte) {
		const limit = 1 << 16
		source := func() io.Reader { return &stream.Source{Reader: bytes.NewReader(packed), MaxUnpacked: limit} }
		var text bytes.Buffer
		err := stream.Unpack(&text, source())
		got := outcomeOf(source(), dimacs.Options{Relaxed: true})
		switch {
		case got.err != "":
		case err != nil:
			t.Errorf("it was read, though unpacking fails: %v", err)
		case !reflect.DeepEqual(outcomeOf(io.MultiReader(strings.NewReader("\n"), &text), dimacs.Options{Relaxed: true}).clauses, got.clauses):
			t.Errorf("it was read as %v, which is not what it unpacks to", got.clauses)
		}
	})
}
