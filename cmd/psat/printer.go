package main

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

// A printer writes standard output, which programs parse: ASCII only, and each
// line opened by a letter that gives its kind. Its writer remembers the first error, so only flush
// reports one.
type printer struct {
	out   *bufio.Writer
	quiet bool
	// abandon is told when nobody reads any longer.
	abandon func(error)
	// mutex keeps comments and a guard's last word out of an answer that is printed while work goes on.
	mutex sync.Mutex
}

func newPrinter(w io.Writer, quiet bool, abandon func(error)) *printer {
	return &printer{out: bufio.NewWriterSize(w, 1<<16), quiet: quiet, abandon: abandon}
}

// comment prints a c line at once. Its text must be ASCII, on one line.
func (p *printer) comment(format string, args ...any) {
	if p.quiet {
		return
	}
	p.mutex.Lock()
	_, _ = fmt.Fprintf(p.out, "c "+format+"\n", args...)
	p.mutex.Unlock()
	p.push()
}

// push is flush for the middle of a run.
func (p *printer) push() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if err := p.flush(); err != nil {
		p.abandon(err)
	}
}

// answer prints the s line, and returns the exit status that goes with it.
func (p *printer) answer(verdict cnf.Verdict) exitCode {
	p.status([...]string{cnf.Unknown: "UNKNOWN", cnf.Satisfiable: "SATISFIABLE", cnf.Unsatisfiable: "UNSATISFIABLE"}[verdict])
	return exitFor(verdict)
}

func exitFor(verdict cnf.Verdict) exitCode {
	return [...]exitCode{cnf.Unknown: exitUnknown, cnf.Satisfiable: exitSatisfiable, cnf.Unsatisfiable: exitUnsatisfiable}[verdict]
}

// model prints variables 1 to vars in order, and a final 0.
func (p *printer) model(model cnf.Model, vars int) { p.values(model.Literals(vars)) }

// values prints literals on v lines, and a final 0. It reports false once nobody
// reads them.
func (p *printer) values(lits iter.Seq[cnf.Lit]) bool { return p.wrapped('v', lits) }

// wrapped is values for any letter.
func (p *printer) wrapped(letter byte, lits iter.Seq[cnf.Lit]) bool {
	line, word := append(make([]byte, 0, lineWidth+1), letter), []byte(nil)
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

// clause prints a line of literals between a letter and a 0.
func (p *printer) clause(letter byte, lits ...cnf.Lit) {
	_, _ = p.out.Write(cnf.AppendClause(append(p.out.AvailableBuffer(), letter, ' '), lits, nil))
}

// count prints an n line, with a plus unless that is all.
func (p *printer) count(n uint64, all bool) {
	_, _ = fmt.Fprintf(p.out, "n %d%s\n", n, map[bool]string{false: "+"}[all])
}

// seconds prints a t line.
func (p *printer) seconds(n float64) { _, _ = fmt.Fprintf(p.out, "t %.3f\n", n) }

// status prints the s line.
func (p *printer) status(words string) { _, _ = fmt.Fprintf(p.out, "s %s\n", words) }

func (p *printer) flush() error {
	if err := p.out.Flush(); err != nil {
		return fmt.Errorf("cannot write the answer: %w", err)
	}
	return nil
}
