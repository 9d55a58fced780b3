// Package answer writes standard output, in the format of the SAT competitions.
package answer

import (
	"bufio"
	"fmt"
	"io"
	"iter"
	"strconv"
	"sync"

	"github.com/psat-solver/psat/internal/cnf"
)

// lineWidth bounds a v line, as the competitions ask.
const lineWidth = 78

// A Printer writes standard output, which programs parse: ASCII only, and each line opened by a letter that gives its
// kind. Its writer remembers the first error, so only Flush reports one.
type Printer struct {
	out   *bufio.Writer
	quiet bool
	// abandon is called when a write fails in the middle of a run, as when the reader has gone.
	abandon func(error)
	// Comment and Push take the Mutex. A caller that prints an answer while other goroutines work must hold it.
	sync.Mutex
}

// New returns a Printer. A quiet Printer prints no comments.
func New(w io.Writer, quiet bool, abandon func(error)) *Printer {
	return &Printer{out: bufio.NewWriterSize(w, 1<<16), quiet: quiet, abandon: abandon}
}

// Comment prints a c line at once. Its text must be ASCII, on one line.
func (p *Printer) Comment(format string, args ...any) {
	if p.quiet {
		return
	}
	p.Lock()
	_, _ = fmt.Fprintf(p.out, "c "+format+"\n", args...)
	p.Unlock()
	p.Push()
}

// Push flushes in the middle of a run, and passes any error to abandon.
func (p *Printer) Push() {
	p.Lock()
	defer p.Unlock()
	if err := p.Flush(); err != nil {
		p.abandon(err)
	}
}

// Verdict prints the s line.
func (p *Printer) Verdict(verdict cnf.Verdict) {
	p.Status([...]string{cnf.Unknown: "UNKNOWN", cnf.Satisfiable: "SATISFIABLE", cnf.Unsatisfiable: "UNSATISFIABLE"}[verdict])
}

// Model prints variables 1 to vars in order, and a final 0.
func (p *Printer) Model(model cnf.Model, vars int) { p.Values(model.Literals(vars)) }

// Values prints literals on v lines, and a final 0. It reports false once a write has failed.
func (p *Printer) Values(lits iter.Seq[cnf.Lit]) bool { return p.Wrapped('v', lits) }

// Wrapped is like Values, with the given letter in place of v.
func (p *Printer) Wrapped(letter byte, lits iter.Seq[cnf.Lit]) bool {
	w := wrapper{out: p.out, line: []byte{letter}}
	var word []byte
	for l := range lits {
		word = strconv.AppendInt(word[:0], int64(l.DIMACS()), 10)
		if !w.put(word) {
			return false
		}
	}
	return w.put([]byte("0")) && w.endLine()
}

// Names prints literals on v lines, as the pseudo-Boolean competition asks: each as its variable's name, with a minus
// sign if it is negated.
func (p *Printer) Names(lits iter.Seq[cnf.Lit], nameOf func(cnf.Var) string) {
	w := wrapper{out: p.out, line: []byte{'v'}}
	var word []byte
	for l := range lits {
		word = word[:0]
		if l.Negated() {
			word = append(word, '-')
		}
		word = append(word, nameOf(l.Var())...)
		if !w.put(word) {
			return
		}
	}
	w.endLine()
}

// Bits prints one v line with a 0 or a 1 for each literal's variable, as the MaxSAT Evaluation asks.
func (p *Printer) Bits(lits iter.Seq[cnf.Lit]) {
	_, _ = p.out.WriteString("v ")
	for l := range lits {
		if p.out.WriteByte('1'-byte(l&1)) != nil {
			return
		}
	}
	_ = p.out.WriteByte('\n')
}

// A wrapper fills lines that begin with one letter. Its methods report false once a write has failed.
type wrapper struct {
	out  *bufio.Writer
	line []byte
}

func (w *wrapper) put(word []byte) bool {
	if len(w.line) > 1 && len(w.line)+1+len(word) > lineWidth && !w.endLine() {
		return false
	}
	w.line = append(append(w.line, ' '), word...)
	return true
}

func (w *wrapper) endLine() bool {
	_, err := w.out.Write(append(w.line, '\n'))
	w.line = w.line[:1]
	return err == nil
}

// Cost prints an o line.
func (p *Printer) Cost(value int64) { _, _ = fmt.Fprintf(p.out, "o %d\n", value) }

// Output prints an o line with the name of a circuit's output.
func (p *Printer) Output(name string) { _, _ = fmt.Fprintf(p.out, "o %s\n", name) }

// Clause prints a line of literals between a letter and a 0.
func (p *Printer) Clause(letter byte, lits ...cnf.Lit) {
	_, _ = p.out.Write(cnf.AppendClause(append(p.out.AvailableBuffer(), letter, ' '), lits, nil))
}

// Count prints a model count on an n line, with a plus sign unless all models were counted.
func (p *Printer) Count(n uint64, all bool) {
	_, _ = fmt.Fprintf(p.out, "n %d%s\n", n, map[bool]string{false: "+"}[all])
}

// Seconds prints a t line.
func (p *Printer) Seconds(n float64) { _, _ = fmt.Fprintf(p.out, "t %.3f\n", n) }

// Status prints the s line.
func (p *Printer) Status(words string) { _, _ = fmt.Fprintf(p.out, "s %s\n", words) }

// Flush writes out all that was printed, and returns the first error of any write.
func (p *Printer) Flush() error {
	if err := p.out.Flush(); err != nil {
		return fmt.Errorf("cannot write the answer: %w", err)
	}
	return nil
}
