package cnf

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// A Verdict is what a solver said of a formula.
type Verdict uint8

// The values of Verdict.
const (
	Unknown Verdict = iota
	Satisfiable
	Unsatisfiable
)

// An Answer is a solver's output. Model lists no variable with both signs.
type Answer struct {
	Verdict Verdict
	Model   []Lit
}

// ReadAnswer reads the c, s and v lines of the competitions, MiniSat's result
// file, or bare literals that end in 0. An error is a *Problem, in which name
// stands for the source.
func ReadAnswer(r io.Reader, name string) (Answer, error) {
	text, err := Unwrap(r)
	if err != nil {
		return Answer{}, &Problem{name, 1, err.Error()}
	}
	p := answerParser{scanner: newScanner(text), seen: map[Var]Lit{}}
	for err == nil && p.skipSpace() {
		opensLine := p.fresh
		err = p.take(p.word(), opensLine)
	}
	if p.err != nil && !errors.Is(p.err, io.EOF) {
		err = p.err
	}
	if err == nil {
		err = p.finish()
	}
	if err != nil {
		return Answer{}, &Problem{name, p.line, err.Error()}
	}
	return p.Answer, nil
}

type answerParser struct {
	scanner
	Answer
	seen map[Var]Lit
	// Whether a verdict, and the 0 that ends a model, have been read.
	said, ended bool
}

func (p *answerParser) take(given string, opensLine bool) error {
	switch word := strings.ToUpper(given); {
	case opensLine && word[0] == 'C':
		p.skipComment()
	case opensLine && (word == "S" || word == "V"):
	case word == "SAT" || word == "SATISFIABLE":
		return p.say(Satisfiable)
	case word == "UNSAT" || word == "UNSATISFIABLE":
		return p.say(Unsatisfiable)
	case word == "UNKNOWN" || word == "INDET" || word == "INDETERMINATE":
		return p.say(Unknown)
	default:
		return p.literal(given)
	}
	return nil
}

func (p *answerParser) say(verdict Verdict) error {
	if p.said {
		return errors.New("a second answer")
	}
	p.said, p.Verdict = true, verdict
	return nil
}

func (p *answerParser) literal(word string) error {
	n, err := strconv.Atoi(word)
	switch {
	case err != nil || n < -MaxVars || n > MaxVars:
		return fmt.Errorf("expected a solver's answer or a literal, found %+q", word)
	case p.ended:
		return errors.New("a literal after the 0 that ends the model")
	case n == 0:
		p.ended = true
		return nil
	}
	l := FromDIMACS(n)
	if earlier, set := p.seen[l.Var()]; set && earlier != l {
		return fmt.Errorf("the model sets variable %v both ways", l.Var().Pos())
	}
	p.seen[l.Var()], p.Model = l, append(p.Model, l)
	return nil
}

func (p *answerParser) finish() error {
	hasModel := p.ended || len(p.Model) > 0
	if !p.said && hasModel {
		p.said, p.Verdict = true, Satisfiable
	}
	switch {
	case !p.said:
		return errors.New("no answer and no model")
	case p.Verdict != Satisfiable && hasModel:
		return errors.New("a model, though the answer is not SATISFIABLE")
	case p.Verdict == Satisfiable && !hasModel:
		return errors.New("the answer is SATISFIABLE, but no model follows")
	case hasModel && !p.ended:
		return errors.New("the model does not end in 0, so it seems cut short")
	}
	return nil
}
