// Command session writes an incremental run as iCNF, for replay.c.
//
//	session unroll MODEL.aig DEPTH    bounded model checking, with a query at each depth
//	session grow VARIABLES CALLS      a large easy formula, which gains three clauses per query
package main

import (
	"bufio"
	"fmt"
	"log"
	"os"
	"strconv"

	"github.com/go-air/gini/logic"
	"github.com/go-air/gini/logic/aiger"
	"github.com/go-air/gini/z"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/testkit"
)

type writer struct{ *bufio.Writer }

func main() {
	if len(os.Args) != 4 || os.Args[1] != "unroll" && os.Args[1] != "grow" {
		log.Fatal("expected session unroll MODEL.aig DEPTH, or session grow VARIABLES CALLS")
	}
	out := writer{bufio.NewWriter(os.Stdout)}
	out.print("p inccnf\n")
	if os.Args[1] == "unroll" {
		out.unroll(must(aiger.ReadBinary(must(os.Open(os.Args[2])))), must(strconv.Atoi(os.Args[3])))
	} else {
		out.grow(must(strconv.Atoi(os.Args[2])), must(strconv.Atoi(os.Args[3])))
	}
	must(0, out.Flush())
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func (w writer) print(text string) { must(w.WriteString(text)) }

// Add takes gini's clauses, a literal at a time.
func (w writer) Add(l z.Lit) {
	if l == z.LitNull {
		w.print("0\n")
	} else {
		w.print(strconv.Itoa(l.Dimacs()) + " ")
	}
}

func (w writer) unroll(model *aiger.T, depth int) {
	roll, bad := logic.NewRoll(model.S), append(model.Bad, model.Outputs...)[0]
	var marks []int8
	at := func(l z.Lit, step int) z.Lit {
		l = roll.At(l, step)
		marks, _ = roll.C.CnfSince(w, marks, l)
		return l
	}
	w.print(fmt.Sprintln(roll.C.T.Dimacs(), 0))
	for step := range depth {
		for _, constraint := range model.Constraints {
			w.print(fmt.Sprintln(at(constraint, step).Dimacs(), 0))
		}
		w.print(fmt.Sprintln("a", at(bad, step).Dimacs(), 0))
	}
}

func (w writer) grow(vars, calls int) {
	random := testkit.Rand(1)
	add := func(clauses int) {
		for range clauses {
			must(w.Write(cnf.AppendClause(nil, gen.RandomClause(random, vars, 3), nil)))
		}
	}
	add(2 * vars)
	for range calls {
		add(3)
		w.print("a 0\n")
	}
}
