package main

import (
	"strconv"

	"github.com/spf13/pflag"
)

// clientOptions let psat stand in for CaDiCaL, Kissat or MiniSat under another program.
type clientOptions struct {
	// minisat makes the second argument resultPath.
	minisat    bool
	resultPath string
	// shortTime says that the time limit came from -t.
	shortTime bool
}

func (o *choices) declareClients(flags *pflag.FlagSet) {
	flags.BoolVar(&o.minisat, "minisat", false, "write MiniSat's result file to the second argument")
	flags.FuncP("t", "t", "the same as --time `SECONDS`, and 0 is no limit, as for CaDiCaL", func(text string) (err error) {
		o.shortTime = true
		if text == "0" {
			o.time = 0
			return nil
		}
		o.time, err = parseTime(text)
		return err
	})
	for _, name := range [...]string{"sat", "unsat", "default"} {
		flags.Bool(name, false, "accepted for clients of CaDiCaL and Kissat; no effect")
	}
	flags.Func("shrink", "accepted likewise, alone or with any `N`", func(text string) error {
		if _, err := strconv.ParseBool(text); err == nil {
			return nil
		}
		_, err := parseCount(text, 31)
		return err
	})
	flags.Lookup("shrink").NoOptDefVal = "1"
}

// timeAdvice is for those who meant -t as threads.
func (o *choices) timeAdvice() string {
	if o.shortTime {
		return " (-t gives seconds; --threads gives the number of workers)"
	}
	return ""
}
