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
	line := append(make([]byte, 0, lineWidth+1), letter)
	word := []byte(nil)
	put := func(number int) (err error) {
		word = strconv.AppendInt(append(word[:0], ' '), int64(number), 10)
		if len(line)+len(word) > lineWidth {
			_, err = p.out.Write(append(line, '\n'))
			line = line[:1]
		}
		line = append(line, word...)
		return err
	}
	for l := range lits {
		if put(l.DIMACS()) != nil {
			return false
		}
	}
	_ = put(0)
	_, err := p.out.Write(append(line, '\n'))
	return err == nil
}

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
