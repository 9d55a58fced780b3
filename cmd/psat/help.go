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

// groupKey names the annotation that holds a flag's heading in the help.
const groupKey = "group"

// useHelp replaces cobra's list of flags, which has no groups and no line breaks, in a command and its subcommands.
func useHelp(command *cobra.Command) {
	const stockFlags = "\n\nFlags:\n{{.LocalFlags.FlagUsages | trimTrailingWhitespaces}}"
	cobra.AddTemplateFunc("groupedFlags", groupedFlags)
	command.SetUsageTemplate(strings.Replace(new(cobra.Command).UsageTemplate(), stockFlags, "{{groupedFlags .LocalFlags}}", 1))
	command.DisableFlagsInUseLine = true
	command.Flags().SortFlags = false
	for _, subcommand := range command.Commands() {
		useHelp(subcommand)
	}
}

// groupedFlags lists the flags under their headings. A command's own flags come first, and --help and --version last.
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

// describeFlag returns a flag's entry on a new line, with its usage text wrapped in a column of its own.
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

func newOptionsCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "options",
		Short:   "list the tuning options that --set takes",
		Example: "  psat options | grep vivify\n  psat formula.cnf --set vivify.effort=0.3",
		Long: `options lists the numbers that tune the solver, each with its default and its range.
Change one for a run with --set NAME=VALUE. They affect the time, but never the answer.
Unlike flags, these names may change between releases.`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			defaults := inprocess.DefaultOptions()
			table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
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
