package main

import (
	"errors"
	"fmt"
	"os"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/output"
)

// maxLiterals keeps a mistyped number from using up all memory.
const maxLiterals = 200_000_000

func newGenCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "gen vdw K1 K2 N [flags]",
		Short: "write a benchmark formula",
		RunE:  func(*cobra.Command, []string) error { return errors.New("expected psat gen vdw K1 K2 N") },
	}
	var palindromic bool
	var path string
	vdw := &cobra.Command{
		Use:     "vdw K1 K2 N [flags]",
		Short:   "write a van der Waerden formula",
		Example: "  psat gen vdw 3 12 135 | psat",
		Long: `vdw asks for two colours on the numbers 1 to N, with no arithmetic progression of
length K1 in the first, and none of length K2 in the second. Variable i is true if i has
the second. There is a model exactly if N is below the van der Waerden number w(2;K1,K2).

With --palindromic, the colouring must read the same backwards.

Exit status: 0, or 1 for an error.`,
		RunE: func(_ *cobra.Command, args []string) error { return writeVDW(args, palindromic, path) },
	}
	vdw.Flags().BoolVar(&palindromic, "palindromic", false, "ask for a colouring that reads the same backwards")
	vdw.Flags().FuncP("output", "o", "write the formula to `OUT`, and not to standard output", pathInto(&path))
	command.AddCommand(vdw)
	return command
}

func writeVDW(args []string, palindromic bool, path string) error {
	var numbers [3]int
	if len(args) != len(numbers) {
		return errors.New("expected psat gen vdw K1 K2 N")
	}
	for i, text := range args {
		var err error
		numbers[i], err = strconv.Atoi(text)
		if err != nil || numbers[i] < 1 || numbers[i] > cnf.MaxVars {
			return fmt.Errorf("expected a whole number from 1 to %d, found %+q", cnf.MaxVars, text)
		}
	}
	k1, k2, n := numbers[0], numbers[1], numbers[2]
	if literals := gen.VanDerWaerdenLiterals(k1, k2, n); literals > maxLiterals {
		return fmt.Errorf("that is about %.2g literals; the limit is %d", literals, maxLiterals)
	}
	generate := gen.VanDerWaerden
	remark := fmt.Sprintf("van der Waerden: lengths %d and %d, numbers 1 to %d", k1, k2, n)
	if palindromic {
		generate = gen.Palindromic
		remark += ", palindromic"
	}
	formula := output.Generated.Formula(path, generate(k1, k2, n), remark)
	if path == "" {
		return formula.Write(os.Stdout)
	}
	if err := (output.Guard{}).Check(output.Generated.File("the formula", path)); err != nil {
		return err
	}
	return output.Write(formula)
}
