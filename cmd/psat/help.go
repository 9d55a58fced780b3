package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/options"
)

// groupKey is the annotation that has a flag's heading in the help.
const groupKey = "group"

// useHelp replaces cobra's list of flags, which has no groups and no line breaks, in a command and those below it.
func useHelp(command *cobra.Command) {
	const stockFlags = "\n\nFlags:\n{{.LocalFlags.FlagUsages | trimTrailingWhitespaces}}"
	cobra.AddTemplateFunc("groupedFlags", groupedFlags)
	command.SetUsageTemplate(strings.Replace(new(cobra.Command).UsageTemplate(), stockFlags, "{{groupedFlags .LocalFlags}}", 1))
	command.DisableFlagsInUseLine, command.Flags().SortFlags = true, false
	for _, below := range command.Commands() {
		useHelp(below)
	}
}

// groupedFlags lists the flags under their headings. Those of a command's own come first, and --help and --version
// last.
func groupedFlags(flags *pflag.FlagSet) (text string) {
	const own, other = "Flags", "Other flags"
	lines := make(map[string]string)
	flags.VisitAll(func(flag *pflag.Flag) {
		group := own
		if named := flag.Annotations[groupKey]; named != nil {
			group = named[0]
		} else if lines[flagGroups[0]] != "" {
			group = other
		}
		lines[group] += describeFlag(flag)
	})
	for _, group := range slices.Concat([]string{own}, flagGroups[:], []string{other}) {
		if lines[group] != "" {
			text += "\n\n" + group + ":" + lines[group]
		}
	}
	return text
}

// describeFlag starts a line, and wraps the flag's meaning in a column of its own.
func describeFlag(flag *pflag.Flag) (text string) {
	const column, width = 27, 100
	line := "      --" + flag.Name
	if flag.Shorthand != "" {
		line = "  -" + flag.Shorthand + ", --" + flag.Name
	}
	value, meaning := pflag.UnquoteUsage(flag)
	if flag.NoOptDefVal == "" {
		line += " " + value
	}
	line = fmt.Sprintf("%-*s", column, line)
	for word := range strings.FieldsSeq(meaning) {
		if len(line)+1+len(word) > width {
			text += "\n" + line
			line = strings.Repeat(" ", column)
		}
		line += " " + word
	}
	return text + "\n" + line
}

const optionsDescription = `options lists the numbers that tune the solver, each with its default and its range.
Change one for a run with --set NAME=VALUE. No answer depends on them, but the time does.
Unlike flags, these names may change between releases.`

func newOptionsCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "options",
		Short:   "list the tuning options that --set takes",
		Long:    optionsDescription,
		Example: "  psat options | grep vivify\n  psat formula.cnf --set vivify.effort=0.3",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			defaults, table := inprocess.DefaultOptions(), tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
			_, _ = fmt.Fprintln(table, "name\tdefault\trange\tmeaning")
			for _, option := range inprocess.OptionTable(&defaults) {
				_, _ = fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", option.Name, options.Spell(option.Value()), option.Range(), option.Meaning)
			}
			_, _ = fmt.Fprintln(table, "\nn counts how often something has run, L(n) is log10(n+9), and N is the number of workers.")
			_, _ = fmt.Fprintln(table, "These names may change between releases.")
			return table.Flush()
		},
	}
}
