package main

import (
	"bufio"
	"fmt"
	"io"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/psat-solver/psat/internal/job"
)

// clientOptions let psat stand in for CaDiCaL, Kissat or MiniSat under another program.
type clientOptions struct {
	// minisat makes the second argument resultPath.
	minisat    bool
	resultPath string
	// shortTime says that the time limit came from -t.
	shortTime bool
}

func (o *options) declareClients(flags *pflag.FlagSet) {
	flags.BoolVar(&o.minisat, "minisat", false, "write MiniSat's result file to the second argument")
	flags.FuncP("t", "t", "the same as --time `SECONDS`, as for CaDiCaL", func(text string) (err error) {
		o.time, err = parseTime(text)
		o.shortTime = true
		return err
	})
	for _, name := range [...]string{"sat", "unsat", "default"} {
		flags.Bool(name, false, "accepted for clients of CaDiCaL and Kissat; no effect")
	}
	flags.Func("shrink", "accepted likewise, with any `N`", func(text string) error {
		_, err := parseCount(text, 31)
		return err
	})
}

// timeAdvice is for those who meant -t as threads.
func (o *options) timeAdvice() string {
	if o.shortTime {
		return " (-t gives seconds; --threads gives the number of workers)"
	}
	return ""
}

func (r *run) writeResult() error {
	err := writeTogether(content{r.resultPath, func(w io.Writer) error {
		out := bufio.NewWriter(w)
		_, _ = out.WriteString(map[job.Answer]string{job.Satisfiable: "SAT\n", job.Unsatisfiable: "UNSAT\n", job.Unknown: "INDET\n"}[r.result.Answer])
		if r.result.Answer == job.Satisfiable {
			for l := range r.result.Model.Literals(r.formula.Stated()) {
				_, _ = out.Write(append(strconv.AppendInt(out.AvailableBuffer(), int64(l.DIMACS()), 10), ' '))
			}
			_, _ = out.WriteString("0\n")
		}
		return out.Flush()
	}})
	if err != nil {
		return fmt.Errorf("cannot write the result: %w", err)
	}
	return nil
}
