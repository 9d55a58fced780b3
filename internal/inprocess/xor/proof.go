package xor

import (
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gates"
)

// A long constraint has too many clauses to write down. So the proof holds it as a chain: an extension variable for the
// parity of each prefix, and a unit for the last. Two chains are summed by walking along both, with a lemma at each
// variable that the three prefixes so far have even parity. Summing in pairs makes the whole proof n·log(n) steps long.
// Philipp and Rebola-Pardo, "DRAT Proofs for XOR Reasoning".

// A chain has a link for each variable of a constraint.
type chain struct {
	links []link
	odd   bool
}

// A link defines prefix as before XOR lit.
type link struct{ prefix, before, lit cnf.Lit }

type prover struct {
	clausedb.Extension
	db *clausedb.DB
	// zero is false. It is the prefix of no variables.
	zero cnf.Lit
}

// prove logs the clauses of a fact. It reports false if the budget or the extension variables ran out.
func prove(db *clausedb.DB, xors []xor, f fact) (proved bool) {
	db.WithExtension(func(extension clausedb.Extension) {
		if extension.Room() == 0 || db.Done() {
			return
		}
		p := prover{extension, db, extension.NewLit()}
		p.Add(p.zero.Not())
		// The stack has sums of ever fewer parts, as a binary counter does.
		var stack []chain
		for i, part := range f.parts {
			if db.Done() || p.Room() < gates.MaxXORSize {
				return
			}
			stack = append(stack, p.leaf(xors[part]))
			for carry := i; len(stack) > 1 && (carry&1 == 1 || i == len(f.parts)-1); carry >>= 1 {
				top := len(stack) - 1
				sum, ok := p.sum(stack[top-1], stack[top])
				if !ok {
					return
				}
				stack = append(stack[:top-1], sum)
			}
		}
		proved = true
		if len(f.vars) > 0 {
			p.state(f.odd, nil, p.externals(f.lits())...)
			p.forget(stack[0])
		}
	})
	return proved
}

func (p *prover) externals(lits []cnf.Lit) []cnf.Lit {
	lits = slices.Clone(lits)
	for i, l := range lits {
		lits[i] = p.External(l)
	}
	return lits
}

// end is the prefix of all the chain's variables.
func (p *prover) end(links []link) cnf.Lit {
	if len(links) == 0 {
		return p.zero
	}
	return links[len(links)-1].prefix
}

func (p *prover) extend(c *chain, l cnf.Lit) {
	k := link{p.NewLit(), p.end(c.links), l}
	c.links = append(c.links, k)
	p.state(false, nil, k.prefix, k.before, k.lit)
}

// leaf makes the chain of a recovered constraint.
func (p *prover) leaf(x xor) chain {
	c, lits := chain{odd: x.odd}, p.externals(x.lits())
	for _, l := range lits {
		p.extend(&c, l)
	}
	p.state(c.odd, lits[1:], p.end(c.links))
	return c
}

func (p *prover) sum(a, b chain) (c chain, ok bool) {
	if p.Room() < len(a.links)+len(b.links) {
		return c, false
	}
	c.odd = a.odd != b.odd
	var lemma []cnf.Lit
	for i, j := 0, 0; i < len(a.links) || j < len(b.links); {
		if p.db.Meter.Stopped() {
			return c, false
		}
		inA := j == len(b.links) || i < len(a.links) && a.links[i].lit <= b.links[j].lit
		inB := i == len(a.links) || j < len(b.links) && b.links[j].lit <= a.links[i].lit
		var l cnf.Lit
		if inA {
			l, i = a.links[i].lit, i+1
		}
		if inB {
			l, j = b.links[j].lit, j+1
		}
		if inA != inB {
			p.extend(&c, l)
		}
		// A chain that has not begun adds nothing.
		next := slices.DeleteFunc([]cnf.Lit{p.end(a.links[:i]), p.end(b.links[:j]), p.end(c.links)}, func(l cnf.Lit) bool { return l == p.zero })
		p.state(false, []cnf.Lit{l}, next...)
		p.retract(lemma...)
		lemma = next
	}
	if len(c.links) > 0 || c.odd {
		p.state(c.odd, nil, p.end(c.links))
	}
	p.retract(lemma...)
	p.forget(a)
	p.forget(b)
	return c, true
}

// state logs the clauses of a short constraint. Each clause must follow by propagation under every assignment of the
// case literals, or be a RAT on its first literal.
func (p *prover) state(odd bool, cases []cnf.Lit, lits ...cnf.Lit) {
	for clause := range cnf.XORClauses(lits, odd) {
		p.split(clause, cases)
	}
}

// split proves a clause by splitting on each of the cases, of which there are at most gates.MaxXORSize.
func (p *prover) split(clause, cases []cnf.Lit) {
	p.db.Meter.Visit(2)
	if len(cases) == 0 {
		p.Add(clause...)
		return
	}
	halves := [...][]cnf.Lit{append(slices.Clip(clause), cases[0]), append(slices.Clip(clause), cases[0].Not())}
	for _, half := range halves {
		p.split(half, cases[1:])
	}
	p.Add(clause...)
	for _, half := range halves {
		p.drop(half)
	}
}

// retract deletes the clauses that state logged for an even constraint on lits.
func (p *prover) retract(lits ...cnf.Lit) {
	for clause := range cnf.XORClauses(lits, false) {
		p.drop(clause)
	}
}

func (p *prover) forget(c chain) {
	for _, k := range c.links {
		p.retract(k.prefix, k.before, k.lit)
	}
}

func (p *prover) drop(clause []cnf.Lit) {
	if len(clause) > 2 {
		p.db.Meter.Visit(1)
		p.Delete(clause...)
	}
}
