package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/serve"
)

// newServeCommand is hidden, since its protocol may change with any release. A wheel has both ends of it.
func newServeCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "serve",
		Short:  "be the solver of the Python package",
		Hidden: true,
		Args:   cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			return serve.Run(command.Context(), os.Stdin, os.Stdout)
		},
	}
}
