// Package minisat lets psat stand in for MiniSat: it reads that solver's flags, and writes its result file.
package minisat

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/psat-solver/psat/internal/cnf"
)

// Translate replaces MiniSat's flags by psat's, if --minisat is among the arguments. MiniSat's flags have one dash, so
// the flag parser would take each for a row of one-letter flags.
func Translate(args []string) ([]string, error) {
	flags := args
	if end := slices.Index(args, "--"); end >= 0 {
		flags = args[:end]
	}
	translated := []string{}
	if !slices.Contains(flags, "--minisat") {
		return append(translated, args...), nil
	}
	for _, flag := range flags {
		own, err := translateFlag(flag)
		if err != nil {
			return nil, fmt.Errorf("invalid argument %+q: %w", flag, err)
		}
		translated = append(translated, own...)
	}
	return append(translated, args[len(flags):]...), nil
}

// translateFlag returns psat's flags for one of MiniSat's, and any other argument unchanged.
func translateFlag(flag string) ([]string, error) {
	name, value, _ := strings.Cut(flag, "=")
	switch name {
	case "-pre":
		return nil, nil
	case "-no-pre":
		return []string{"--plain"}, nil
	case "-verb":
		own, known := map[string][]string{"0": {"--quiet"}, "1": nil, "2": {"--verbose"}}[value]
		if !known {
			return nil, errors.New("expected 0, 1 or 2")
		}
		return own, nil
	case "-cpu-lim":
		return translateLimit(value, "--time=%d")
	case "-mem-lim":
		return translateLimit(value, "--memory=%dM")
	case "-rnd-seed":
		seed, err := strconv.ParseFloat(value, 64)
		if err != nil || math.IsNaN(seed) || seed < 0 {
			return nil, errors.New("expected a number from 0")
		}
		return []string{fmt.Sprintf("--seed=%.0f", min(seed, math.MaxInt64))}, nil
	}
	return []string{flag}, nil
}

// translateLimit takes 0 and the highest value for no limit. MiniSat's versions use one or the other.
func translateLimit(value, format string) ([]string, error) {
	limit, err := strconv.ParseUint(value, 10, 31)
	if err != nil {
		return nil, errors.New("expected a whole number from 0 to 2^31-1")
	}
	if limit == 0 || limit == math.MaxInt32 {
		return nil, nil
	}
	return []string{fmt.Sprintf(format, limit)}, nil
}

// WriteResult writes MiniSat's result file: the verdict, and any model over the first vars variables.
func WriteResult(w io.Writer, verdict cnf.Verdict, model cnf.Model, vars int) error {
	out := bufio.NewWriter(w)
	_, _ = out.WriteString([...]string{cnf.Satisfiable: "SAT\n", cnf.Unsatisfiable: "UNSAT\n", cnf.Unknown: "INDET\n"}[verdict])
	if verdict == cnf.Satisfiable {
		for l := range model.Literals(vars) {
			_, _ = out.Write(append(strconv.AppendInt(out.AvailableBuffer(), int64(l.DIMACS()), 10), ' '))
		}
		_, _ = out.WriteString("0\n")
	}
	return out.Flush()
}
