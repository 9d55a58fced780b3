package input

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/answer"
	"github.com/psat-solver/psat/internal/format/stream"
	"github.com/psat-solver/psat/internal/pb"
)

// PrintModel prints the v lines for a problem: a string of bits for WCNF, names for OPB, and otherwise DIMACS literals.
func (f *File) PrintModel(out *answer.Printer, model cnf.Model) {
	lits := model.Literals(f.Problem.Vars)
	switch f.Format {
	case WCNF:
		out.Bits(lits)
	case OPB:
		out.Names(lits, f.nameOf)
	default:
		out.Values(lits)
	}
}

func (f *File) nameOf(v cnf.Var) string {
	if f.Names != nil {
		return f.Names[v]
	}
	return "x" + strconv.Itoa(int(v)+1)
}

// An Answer is a solver's output for a problem.
type Answer struct {
	Verdict cnf.Verdict
	// Optimal says that the solver has claimed an optimum.
	Optimal bool
	// Value is that of the last o line, if HasValue.
	Value    pb.Weight
	HasValue bool
	// Model has false for each variable that is not listed.
	Model    cnf.Model
	HasModel bool
}

// ReadAnswer reads the o, s and v lines of a solver's output, and skips all others. If there are several models, as from
// a solver that prints each before its o line, it keeps the last.
func (f *File) ReadAnswer(r io.Reader) (a Answer, err error) {
	text, err := stream.Unwrap(r)
	if err != nil {
		return a, err
	}
	var values []string
	// ended says that an o line has followed the values.
	ended := false
	lines := bufio.NewScanner(text)
	lines.Buffer(nil, math.MaxInt)
	for lines.Scan() && err == nil {
		switch words := strings.Fields(lines.Text()); {
		case len(words) == 0:
		case words[0] == "v":
			if ended {
				values = nil
			}
			values = append(values, words[1:]...)
			a.HasModel, ended = true, false
		case words[0] == "o":
			err = a.takeValue(words[1:])
			ended = true
		case words[0] == "s":
			err = a.takeStatus(strings.Join(words[1:], " "))
		}
	}
	if err = errors.Join(err, lines.Err()); err == nil && a.HasModel {
		a.Model, err = f.modelOf(values)
	}
	return a, err
}

func (a *Answer) takeValue(words []string) error {
	value, err := strconv.ParseInt(strings.Join(words, " "), 10, 64)
	if err != nil {
		return fmt.Errorf("expected a cost on an o line, found %+.40q", strings.Join(words, " "))
	}
	a.Value, a.HasValue = pb.Weight(value), true
	return nil
}

func (a *Answer) takeStatus(status string) error {
	verdict := map[string]cnf.Verdict{"OPTIMUM FOUND": cnf.Satisfiable, "SATISFIABLE": cnf.Satisfiable, "UNSATISFIABLE": cnf.Unsatisfiable}[status]
	if a.Verdict != cnf.Unknown && a.Verdict != verdict {
		return errors.New("a second s line contradicts the first")
	}
	a.Verdict, a.Optimal = verdict, status == "OPTIMUM FOUND"
	return nil
}

func (f *File) modelOf(words []string) (model cnf.Model, err error) {
	if f.Format == WCNF && len(words) == 1 && strings.Trim(words[0], "01") == "" {
		if len(words[0]) < f.Problem.Vars {
			return model, fmt.Errorf("the model seems cut short: it has %d of the %d values", len(words[0]), f.Problem.Vars)
		}
		for v, bit := range words[0][:f.Problem.Vars] {
			model.Set(cnf.Var(v).Lit(bit == '1'))
		}
		return model, nil
	}
	numbers := map[string]int{}
	for v, name := range f.Names {
		numbers[name] = v + 1
	}
	var listed cnf.Model
	for _, word := range words {
		name := strings.TrimLeft(word, "-~")
		number, known := numbers[name]
		if f.Names == nil {
			number, err = strconv.Atoi(strings.TrimPrefix(name, "x"))
			known = err == nil && number >= 0 && number <= cnf.MaxVars
		}
		if !known {
			return model, fmt.Errorf("the model has %+.40q, which is no variable of the problem", word)
		}
		if number == 0 {
			continue
		}
		l := cnf.Var(number - 1).Lit(name == word)
		if listed.Holds(l.Var().Pos()) && !model.Holds(l) {
			return model, fmt.Errorf("the model sets %+.40q both ways", name)
		}
		listed.Set(l.Var().Pos())
		model.Set(l)
	}
	return model, nil
}

// Check returns the objective's value in an answer's model. That must agree with the last o line.
func (f *File) Check(a Answer) (pb.Weight, error) {
	switch {
	case !a.HasModel:
		return 0, errors.New("the answer has no model, and nothing else can be checked for this format")
	case a.Verdict == cnf.Unsatisfiable:
		return 0, errors.New("a model, though the answer is UNSATISFIABLE")
	}
	value, err := f.Problem.Check(a.Model)
	if err == nil && a.HasValue && f.Problem.Goal != pb.Decide && value != a.Value {
		err = fmt.Errorf("the model's cost is %d, but the last o line says %d", value, a.Value)
	}
	return value, err
}
