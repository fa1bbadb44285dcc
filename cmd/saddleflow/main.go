// Command saddleflow simulates ODEs, hybrid systems and distributed
// optimization algorithms from scenario files, checks claims about them, and
// writes the runs to HDF5. Run it with --help for its commands.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first Ctrl-C ends the work in good order, and a second one the process.
	context.AfterFunc(ctx, stop)
	os.Exit(runCommand(ctx, os.Args[1:], os.Stdout, os.Stderr))
}
