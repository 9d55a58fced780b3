package sweep

import (
	"slices"

	"github.com/psat-solver/psat/internal/subsolver"
)

// maxConflicts is the conflict limit of one call of the sub-solver.
const maxConflicts = 1000

// candidates are the units and equivalences that no model has ruled out. Each literal was true in the first model.
type candidates struct {
	// units are the backbone candidates, which have been true in every model.
	units []subsolver.Lit
	// classes holds groups of literals that have always been equal, each closed by endOfClass. The units are not among
	// them.
	classes, spare []subsolver.Lit
	// needed marks the variables that cannot flip alone in the last model.
	needed []bool
}

const endOfClass = ^subsolver.Lit(0)

// examine proves or rules out every candidate in the sub-solver's clauses, as far as the limits allow.
func (z *run) examine() {
	z.units, z.classes = z.units[:0], z.classes[:0]
	z.needed = append(z.needed[:0], make([]bool, z.solver.Vars())...)
	z.solver.RandomizePhases(z.random)
	switch z.solver.Solve(maxConflicts) {
	case subsolver.GaveUp:
		return
	case subsolver.Unsatisfiable:
		z.logLemmas()
		z.Refute()
		return
	}
	z.solver.Needed(z.needed)
	for v, needed := range z.needed {
		if l := subsolver.Lit(2 * v); needed {
			if !z.solver.True(l) {
				l = l.Not()
			}
			z.units = append(z.units, l)
		}
	}
	for len(z.units) > 0 && !z.Done() {
		z.examineUnit()
	}
	for len(z.classes) > 0 && !z.Done() {
		z.examinePair()
	}
}

func (z *run) ask(assumptions ...subsolver.Lit) subsolver.Answer {
	z.solver.RandomizePhases(z.random)
	answer := z.solver.Solve(maxConflicts, assumptions...)
	if answer == subsolver.Satisfiable {
		z.refine()
	}
	return answer
}

func (z *run) examineUnit() {
	l := z.units[len(z.units)-1]
	answer := z.ask(l.Not())
	if answer == subsolver.Satisfiable {
		return
	}
	z.units = z.units[:len(z.units)-1]
	if answer == subsolver.Unsatisfiable {
		z.logLemmas()
		z.Fix(z.solver.External(l))
		z.outcome.Found++
	}
}

// examinePair takes the last two literals of the last class.
func (z *run) examinePair() {
	n := len(z.classes)
	a, b := z.classes[n-3], z.classes[n-2]
	answer := z.ask(a, b.Not())
	if answer == subsolver.Unsatisfiable {
		answer = z.ask(a.Not(), b)
	}
	if answer == subsolver.Satisfiable {
		return
	}
	z.classes = append(z.classes[:n-2], endOfClass)
	if n == 3 || z.classes[n-4] == endOfClass {
		z.classes = z.classes[:n-3]
	}
	if answer == subsolver.Unsatisfiable {
		z.logLemmas()
		kept, other := z.solver.External(a), z.solver.External(b)
		// Two frozen variables both stay, so sweeping them again would only find the same.
		bothStay := z.Active(kept.Var()) && !z.Removable(kept.Var()) && z.Active(other.Var()) && !z.Removable(other.Var())
		z.Merge(kept, other, true)
		if !bothStay {
			z.prioritize(z.Representative(kept).Var())
		}
		z.outcome.Found++
	}
}

// refine splits the candidates by the last model, and by model flipping: a variable that can flip alone is dropped.
func (z *run) refine() {
	z.solver.Needed(z.needed)
	z.Meter.Scan(2 * (len(z.classes) + len(z.units)))
	refined := z.spare[:0]
	for rest := z.classes; len(rest) > 0; {
		class := rest[:slices.Index(rest, endOfClass)]
		refined = z.split(z.split(refined, class, true), class, false)
		rest = rest[len(class)+1:]
	}
	refined = z.split(refined, z.units, false)
	z.classes, z.spare = refined, z.classes
	z.units = slices.DeleteFunc(z.units, func(l subsolver.Lit) bool { return !z.solver.True(l) || !z.needed[l/2] })
}

// split appends, as one class, the needed literals that have the given value, if there are two or more.
func (z *run) split(classes, lits []subsolver.Lit, value bool) []subsolver.Lit {
	start := len(classes)
	for _, l := range lits {
		if z.solver.True(l) == value && z.needed[l/2] {
			classes = append(classes, l)
		}
	}
	if len(classes)-start < 2 {
		return classes[:start]
	}
	return append(classes, endOfClass)
}

func (z *run) logLemmas() {
	if z.Proving() {
		for lemma := range z.solver.Lemmas() {
			z.Lemma(lemma...)
			z.lemmas.Add(lemma...)
		}
	}
}
