// Package cli holds what the two programs share: parsing, signals and exit
// statuses.
package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"

	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/warning"
)

const (
	exitFailed   = 1
	exitBadInput = 2
)

// Main parses the command line into grammar, runs the chosen command and
// returns the exit status. A command's Run method may take a context, which the
// first SIGINT or SIGTERM cancels; a second signal ends the process.
func Main[Grammar any](name, description string, grammar *Grammar, options ...kong.Option) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)

	parser := kong.Must(grammar, append(options,
		kong.Name(name), kong.Description(description),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
		kong.BindTo(ctx, (*context.Context)(nil)))...)
	command, err := parser.Parse(os.Args[1:])
	if err != nil {
		fmt.Fprintf(os.Stderr, "%s: %v\nRun \"%s --help\" for usage.\n", name, err, name)
		return exitBadInput
	}
	err = command.Run()
	switch warning.Flush(); {
	case err == nil:
		return 0
	case errors.Is(err, context.Canceled):
		fmt.Fprintf(os.Stderr, "%s: interrupted; the same command resumes\n", name)
		return exitFailed
	case fault.IsInput(err):
		fmt.Fprintf(os.Stderr, "%s: %v\n", name, err)
		return exitBadInput
	default:
		fmt.Fprintf(os.Stderr, "%s: %v\n", name, err)
		return exitFailed
	}
}

// WriteJSON writes value as one indented JSON object.
func WriteJSON[Value any](w io.Writer, value Value) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
