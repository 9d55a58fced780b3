package input

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/psat-solver/psat/internal/aig"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/aiger"
	"github.com/psat-solver/psat/internal/format/stream"
)

func readCircuit(text io.Reader, name string) (file File, err error) {
	file.Format = AIGER
	file.Circuit, err = aiger.ReadText(text, name)
	if err != nil {
		return File{}, err
	}
	file.Formula, err = file.Circuit.Formula()
	if err != nil {
		return File{}, &stream.Diagnostic{File: name, Line: 1, Cause: err.Error()}
	}
	return file, nil
}

// CheckInputs replays an answer that gives a circuit's inputs by their names, and returns the output that they make
// true. If the answer does not begin as a solver's output does, it returns all of it as proof.
func CheckInputs(c *aig.Circuit, answer io.Reader) (_ aig.Port, proof io.Reader, _ error) {
	text, err := stream.Unwrap(answer)
	if err != nil {
		return aig.Port{}, nil, err
	}
	head := recorder{source: text}
	lines := bufio.NewReader(&head)
	start, _ := lines.Peek(2)
	for ; len(start) > 0 && start[0] == 'c'; start, _ = lines.Peek(2) {
		_, _ = lines.ReadString('\n') // The recorder keeps any error.
	}
	head.replaying = true
	if string(start) != "s " && string(start) != "v " {
		return aig.Port{}, io.MultiReader(&head.text, &head), nil
	}
	rest, err := io.ReadAll(lines)
	if err != nil {
		return aig.Port{}, nil, err
	}
	model, err := parseInputs(c, string(rest))
	if err != nil {
		return aig.Port{}, nil, err
	}
	output, err := c.Replay(aig.Trace{Steps: []cnf.Model{model}})
	return output, nil, err
}

// parseInputs reads the v lines, which must name every input in order, since names may repeat.
func parseInputs(c *aig.Circuit, answer string) (model cnf.Model, _ error) {
	var words []string
	for line := range strings.Lines(answer) {
		switch fields := strings.Fields(line); {
		case len(fields) == 0:
		case fields[0] == "v":
			words = append(words, fields[1:]...)
		case fields[0] == "s" && strings.Join(fields, " ") != "s SATISFIABLE":
			return model, errors.New("it has no model, and is no proof")
		}
	}
	if len(words) != c.Inputs() {
		return model, fmt.Errorf("its v lines have %d values, and the circuit has %d inputs", len(words), c.Inputs())
	}
	for i, word := range words {
		name, negated := strings.CutPrefix(word, "-")
		if want := c.Name(aig.Port{Kind: aig.InputPort, Index: i}); name != want {
			return model, fmt.Errorf("expected the value of the input %s, found %+.40q", want, word)
		}
		model.Set(cnf.Var(i).Lit(!negated))
	}
	return model, nil
}
