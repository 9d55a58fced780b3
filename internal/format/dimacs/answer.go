package dimacs

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/stream"
)

// An Answer is a solver's output. Model lists no variable with both signs.
type Answer struct {
	Verdict cnf.Verdict
	Model   []cnf.Lit
}

// ReadAnswer reads the c, s and v lines of the competitions, MiniSat's result file, or bare literals that end in 0. An
// error is a *stream.Diagnostic, in which name stands for the source.
func ReadAnswer(r io.Reader, name string) (Answer, error) { return readAnswer(r, name, false) }

// ReadOrder is ReadAnswer for a branching order. That needs no closing 0, since no answer rests on its being whole.
func ReadOrder(r io.Reader, name string) (Answer, error) { return readAnswer(r, name, true) }

func readAnswer(r io.Reader, name string, mayEndOpen bool) (Answer, error) {
	text, err := stream.Unwrap(r)
	if err != nil {
		return Answer{}, &stream.Diagnostic{File: name, Line: 1, Cause: err.Error()}
	}
	p := answerParser{scanner: newScanner(text), seen: map[cnf.Var]cnf.Lit{}}
	for err == nil && p.skipSpace() {
		opensLine := p.fresh
		err = p.take(p.word(), opensLine)
	}
	if p.err != nil && !errors.Is(p.err, io.EOF) {
		err = p.err
	}
	if err == nil {
		p.ended = p.ended || mayEndOpen && len(p.Model) > 0
		err = p.finish()
	}
	if err != nil {
		return Answer{}, &stream.Diagnostic{File: name, Line: p.line, Cause: err.Error()}
	}
	return p.Answer, nil
}

type answerParser struct {
	scanner
	Answer
	seen map[cnf.Var]cnf.Lit
	// hasVerdict is true once a verdict has been read, and ended once the 0 that ends a model has been.
	hasVerdict, ended bool
}

func (p *answerParser) take(given string, opensLine bool) error {
	switch word := strings.ToUpper(given); {
	case opensLine && word[0] == 'C':
		p.skipComment()
	case opensLine && (word == "S" || word == "V"):
	case word == "SAT" || word == "SATISFIABLE":
		return p.setVerdict(cnf.Satisfiable)
	case word == "UNSAT" || word == "UNSATISFIABLE":
		return p.setVerdict(cnf.Unsatisfiable)
	case word == "UNKNOWN" || word == "INDET" || word == "INDETERMINATE":
		return p.setVerdict(cnf.Unknown)
	default:
		return p.literal(given)
	}
	return nil
}

func (p *answerParser) setVerdict(verdict cnf.Verdict) error {
	if p.hasVerdict {
		return errors.New("a second answer")
	}
	p.Verdict, p.hasVerdict = verdict, true
	return nil
}

func (p *answerParser) literal(word string) error {
	n, err := strconv.Atoi(word)
	switch {
	case err != nil || n < -cnf.MaxVars || n > cnf.MaxVars:
		return fmt.Errorf("expected a solver's answer or a literal, found %+q", word)
	case p.ended:
		return errors.New("a literal after the 0 that ends the model")
	case n == 0:
		p.ended = true
		return nil
	}
	l := cnf.FromDIMACS(n)
	if earlier, set := p.seen[l.Var()]; set && earlier != l {
		return fmt.Errorf("the model sets variable %v both ways", l.Var().Pos())
	}
	p.seen[l.Var()] = l
	p.Model = append(p.Model, l)
	return nil
}

func (p *answerParser) finish() error {
	hasModel := p.ended || len(p.Model) > 0
	if !p.hasVerdict && hasModel {
		p.hasVerdict, p.Verdict = true, cnf.Satisfiable
	}
	switch {
	case !p.hasVerdict:
		return errors.New("no answer and no model")
	case p.Verdict != cnf.Satisfiable && hasModel:
		return errors.New("a model, though the answer is not SATISFIABLE")
	case p.Verdict == cnf.Satisfiable && !hasModel:
		return errors.New("the answer is SATISFIABLE, but no model follows")
	case hasModel && !p.ended:
		return errors.New("the model does not end in 0, so it seems cut short")
	}
	return nil
}
