package proof_test

import (
	"bytes"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

func commit(t *testing.T, output *proof.Output, buffers ...*proof.Buffer) {
	t.Helper()
	for _, b := range buffers {
		if err := errors.Join(b.Commit(), output.Flush()); err != nil {
			t.Fatal(err)
		}
	}
}

func TestEncodingsRoundTrip(t *testing.T) {
	steps := []proof.Step{{Delete: true, Clause: cnf.Clause(-63, -8193)}, {Clause: cnf.Clause(129, -8191)}, {Clause: cnf.Clause()}}
	for format, want := range map[proof.Format]string{
		proof.Text:   "d -63 -8193 0\n129 -8191 0\n0\n",
		proof.Binary: "d\x7f\x83\x80\x01\x00a\x82\x02\xff\x7f\x00a\x00",
	} {
		var file bytes.Buffer
		output := proof.NewOutput(&file, format)
		b := output.NewBuffer()
		b.Delete(steps[0].Clause...)
		b.Add(steps[1].Clause...)
		b.Add()
		commit(t, output, b)
		if file.String() != want {
			t.Errorf("got %q, want %q", file.String(), want)
		}
		var got []proof.Step
		for step, err := range proof.Steps(&file, format) {
			if err != nil {
				t.Fatal(err)
			}
			got = append(got, proof.Step{Delete: step.Delete, Clause: slices.Clone(step.Clause)})
		}
		if !reflect.DeepEqual(got, steps) {
			t.Errorf("read back %v, want %v", got, steps)
		}
	}
}

func TestBuffersAppearWholeInOrderUpToTheEmptyClause(t *testing.T) {
	var file bytes.Buffer
	output := proof.NewOutput(&file, proof.Text)
	first, second, late := output.NewBuffer(), output.NewBuffer(), output.NewBuffer()
	second.SetVarMap(cnf.VarMap{41, 99})
	first.Add(cnf.Clause(1)...)
	second.Add(cnf.Clause(-2)...)
	first.Add()
	late.Add(cnf.Clause(3)...)
	commit(t, output, second, first, late)
	if file.String() != "-100 0\n1 0\n0\n" {
		t.Errorf("got %q", file.String())
	}
}

// flaky fails once.
type flaky struct{ failed bool }

func (f *flaky) Write(p []byte) (int, error) {
	if f.failed {
		return len(p), nil
	}
	f.failed = true
	return 0, errors.New("disk full")
}

func TestAFailedWriteIsNeverForgotten(t *testing.T) {
	output := proof.NewOutput(new(flaky), proof.Binary)
	b := output.NewBuffer()
	for range 2 {
		b.Add(cnf.Clause(1)...)
		if err := errors.Join(b.Commit(), output.Flush()); err == nil || !strings.Contains(err.Error(), "disk full") {
			t.Errorf("got %v", err)
		}
	}
}

func TestMalformedProofsAreErrors(t *testing.T) {
	for format, texts := range map[proof.Format][]string{
		proof.Text:   {"1 2", "d", "1 d 0", "1 x 0", "2000000000 0"},
		proof.Binary: {"a\x02", "a\x82", "x\x00", "a\x01\x00", "a\xff\xff\xff\xff\x7f\x00"},
	} {
		for _, text := range texts {
			var last error
			for _, err := range proof.Steps(strings.NewReader(text), format) {
				last = err
			}
			if last == nil {
				t.Errorf("%q was accepted", text)
			}
		}
	}
}

// A gate lets a write begin, and holds it until it is opened.
type gate struct {
	bytes.Buffer
	entered, open chan struct{}
}

func (g *gate) Write(p []byte) (int, error) {
	g.entered <- struct{}{}
	<-g.open
	return g.Buffer.Write(p)
}

func TestOthersCommitWhileOneWrites(t *testing.T) {
	file := &gate{entered: make(chan struct{}, 2), open: make(chan struct{})}
	output := proof.NewOutput(file, proof.Text)
	slow, quick := output.NewBuffer(), output.NewBuffer()
	slow.Add(slices.Repeat(cnf.Clause(1), 1<<18)...)
	done := make(chan error)
	go func() { done <- slow.Commit() }()
	<-file.entered
	quick.Add(cnf.Clause(2)...)
	err := quick.Commit()
	close(file.open)
	err = errors.Join(err, <-done, output.Flush())
	if err != nil || !strings.HasSuffix(file.String(), "1 1 0\n2 0\n") {
		t.Errorf("error %v, after %d bytes", err, file.Len())
	}
}
