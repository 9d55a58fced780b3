package main

import (
	"github.com/spf13/pflag"

	"github.com/psat-solver/psat/internal/inprocess"
)

// techniqueChoice is how the user changed the set of ways to simplify.
type techniqueChoice struct {
	plain         bool
	with, without inprocess.Set
}

func (c *techniqueChoice) declareTechniques(flags *pflag.FlagSet) {
	// The first mention stands, and flags are read before the environment.
	addTo := func(set *inprocess.Set) func(string) error {
		return func(text string) error {
			named, err := inprocess.ParseSet(text)
			*set |= named &^ (c.with | c.without)
			return err
		}
	}
	flags.Func("without", "do not simplify by this `LIST` of: "+inprocess.All.String(), addTo(&c.without))
	flags.Func("with", "also simplify by this `LIST`; off by default are: "+(inprocess.All&^inprocess.Default).String(), addTo(&c.with))
}

func (c *techniqueChoice) techniques() inprocess.Set {
	if c.plain {
		return c.with
	}
	return (inprocess.Default | c.with) &^ c.without
}

// provable returns the techniques that the proof allows. It says what becomes of each that is in doubt.
func (r *run) provable(techniques inprocess.Set) inprocess.Set {
	for t := range techniques.Members() {
		switch {
		case inprocess.Unproved.Has(t):
			r.out.comment("proof: %v stays off, since it writes no DRAT steps", t)
			techniques &^= inprocess.SetOf(t)
		case inprocess.Extending.Has(t) && r.lrat:
			r.out.comment("proof: %v stays off, since --lrat adds no variables", t)
			techniques &^= inprocess.SetOf(t)
		case inprocess.Structural.Has(t):
			r.out.comment("proof: %v writes DRAT steps", t)
		}
	}
	return techniques
}
