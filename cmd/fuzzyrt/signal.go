package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// patience is how long further signals are ignored after the first. Tools such as timeout send
// two at once, which must not cost the plan; a later one ends the process in the usual way.
const patience = 3 * time.Second

// untilSignal returns a context that ends on Ctrl-C or SIGTERM.
func untilSignal(parent context.Context) (ctx context.Context, release func()) {
	// Ctrl-C also ends a "| tee log", and the next line of progress would then kill us.
	signal.Ignore(syscall.SIGPIPE)
	ctx, restore := signal.NotifyContext(parent, os.Interrupt, syscall.SIGTERM)
	forget := context.AfterFunc(ctx, func() { time.AfterFunc(patience, restore) })
	return ctx, func() {
		if forget() {
			restore()
		}
	}
}
