//go:build manual

package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"
)

// With the build tag manual, the program only writes its manual pages and shell completions into a folder, and prints
// its release number. This keeps the code for the manual pages out of the released binary.
func init() {
	if len(os.Args) != 2 {
		exit(exitError, errors.New("expected a folder"))
	}
	root := newCommand(new(exitCode))
	pages, scripts := filepath.Join(os.Args[1], "man"), filepath.Join(os.Args[1], "completions")
	err := errors.Join(
		os.MkdirAll(pages, 0o777), os.MkdirAll(scripts, 0o777),
		root.GenBashCompletionFileV2(filepath.Join(scripts, "psat.bash"), true),
		root.GenZshCompletionFile(filepath.Join(scripts, "_psat")),
		root.GenFishCompletionFile(filepath.Join(scripts, "psat.fish"), true),
		root.GenPowerShellCompletionFileWithDesc(filepath.Join(scripts, "psat.ps1")))
	root.DisableAutoGenTag = true
	asMarkdown(root)
	fmt.Println(release)
	exit(0, errors.Join(err, doc.GenManTree(root, &doc.GenManHeader{Section: "1", Source: "psat " + release, Manual: "User Commands"}, pages)))
}

// asMarkdown indents the tables in descriptions as code blocks, since the page generator reads Markdown.
func asMarkdown(command *cobra.Command) {
	command.Long = strings.ReplaceAll(command.Long, "\n  ", "\n    ")
	for _, subcommand := range command.Commands() {
		asMarkdown(subcommand)
	}
}
